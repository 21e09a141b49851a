/** Work that would keep another program busy for long waits until the user asks for it, and can be stopped. */
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { cached } from '../../data/cached';
import type { ExperimentPlan } from '../../experiment/api/results';
import { isSlow, waitText } from '../../report/waits';
import { type Fetched, useLatest } from './fetching';
import { type DeferredWork, useScene } from './scene';

/** What has been waited for once is kept for as long as its plan. */
const answers = new WeakMap<ExperimentPlan, Map<string, unknown>>();

/**
 * `useLatest`, unless the fetch would take many `seconds`: then it gives an `offer`, and no value but that of this
 * `key`. Without a key there is nothing to fetch.
 */
export function useAsked<T>(
  { seconds, key }: { seconds: number; key?: string },
  fetch: (isAsked: boolean) => Promise<T | undefined>,
  inputs: unknown[],
): Fetched<T> & { offer?: DeferredWork } {
  const { host, plan } = useScene();
  const waits = host.editor !== undefined && isSlow(seconds);
  const latest = useLatest(async () => (waits ? undefined : fetch(false)), [...inputs, waits]);
  const [asked, setAsked] = useState<{ plan: ExperimentPlan; key?: string; error?: string }>();
  const known = cached(answers, plan, () => new Map<string, unknown>());
  const own = asked?.plan === plan && asked.key === key ? asked : undefined;
  const isBusy = own !== undefined && !own.error;

  useLayoutEffect(() => {
    if (!isBusy) return undefined;
    let isPending = true;
    const end = (error?: string): void => {
      if (isPending) setAsked(error ? { plan, key, error } : undefined);
      isPending = false;
    };
    fetch(true).then(
      (value) => {
        if (isPending) known.set(key!, value);
        end();
      },
      ({ message }: Error) => end(message),
    );
    return () => {
      if (isPending) {
        host.editor!.stopReplay();
        setAsked(undefined);
      }
      isPending = false;
    };
  }, [isBusy]);

  if (!waits) return latest;
  if (key === undefined || known.has(key)) return { value: known.get(key!) as T | undefined };
  const toggle = (): void => setAsked(isBusy ? undefined : { plan, key });
  return { offer: { seconds, isBusy, toggle, error: own?.error } };
}

/** `action` is the button's label, and `reason` says why it takes long. */
export function OfferButton(props: { offer?: DeferredWork; action: string; reason: string }): VNode | null {
  const { offer, action, reason } = props;
  if (!offer) return null;
  return (
    <p class="offer">
      <button class="primary" onClick={offer.toggle}>
        {offer.isBusy ? 'Stop' : `${action} (${waitText(offer.seconds)})`}
      </button>
      {offer.isBusy && <progress aria-label={action} />}
      <span class={offer.error ? 'note caution' : 'note'}>
        {offer.error ?? (offer.isBusy ? `This takes ${waitText(offer.seconds)}.` : reason)}
      </span>
    </p>
  );
}
