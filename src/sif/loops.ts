/** Carries out the cards of a section: loops and assignments here, all others by a handler. */
import type { Card } from './cards';
import { MAX_NESTING, MAX_PASSES, MAX_STEPS } from './limits';
import { isAssignment, type Parameters } from './parameters';
import { shown, SifError } from './sif-error';

type LoopItem = { kind: 'assignment' | 'data'; card: Card } | DoLoop;

interface DoLoop {
  kind: 'loop';
  card: Card;
  increment?: Card;
  body: LoopItem[];
}

/** A loop that has run this many steps shows what its other passes will cost. */
const SAMPLE_STEPS = 100_000;

/** The first pass of nested triangular loops costs up to this many times the mean. */
const UNEVENNESS = 4;

export class LoopRunner {
  steps = 0;

  constructor(private readonly parameters: Parameters) {}

  run(cards: readonly Card[], handle: (card: Card) => void): void {
    this.runSteps(nest(cards), handle);
  }

  private runSteps(steps: readonly LoopItem[], handle: (card: Card) => void): void {
    this.steps += steps.length + 1;
    for (const step of steps) {
      if (step.kind === 'loop') this.runLoop(step, handle);
      else if (step.kind === 'assignment') this.parameters.assign(step.card);
      else handle(step.card);
    }
  }

  private runLoop({ card, increment, body }: DoLoop, handle: (card: Card) => void): void {
    const { parameters } = this;
    const from = parameters.integer(card.f3, card);
    const stride = increment ? parameters.integer(increment.f3, increment) : 1;
    if (stride === 0) throw new SifError('A loop cannot have the increment 0.', increment!.line);
    const passes = Math.floor((parameters.integer(card.f5, card) - from) / stride) + 1;
    if (passes > MAX_PASSES)
      throw new SifError(`This loop has ${passes} passes; the limit is ${MAX_PASSES}.`, card.line);
    const index = parameters.names.plain(card.f2, card);
    const before = this.steps;
    for (let pass = 0; pass < passes; pass++) {
      index.integer = from + pass * stride;
      this.runSteps(body, handle);
      const spent = this.steps - before;
      if (
        this.steps > MAX_STEPS ||
        (spent > SAMPLE_STEPS && spent * passes > UNEVENNESS * MAX_STEPS * (pass + 1))
      )
        throw new SifError(
          `At this size the loops take more than ${MAX_STEPS} steps, which is the limit.`,
          card.line,
        );
    }
  }
}

function nest(cards: readonly Card[]): LoopItem[] {
  const top: LoopItem[] = [];
  const open: DoLoop[] = [];
  for (const card of cards) {
    const steps = open.at(-1)?.body ?? top;
    if (card.code === 'DO') {
      if (open.length === MAX_NESTING)
        throw new SifError(`The limit is ${MAX_NESTING} loops inside one another.`, card.line);
      const loop: DoLoop = { kind: 'loop', card, body: [] };
      steps.push(loop);
      open.push(loop);
    } else if (card.code === 'DI') {
      const loop = open.findLast((loop) => loop.card.f2 === card.f2);
      if (!loop) throw new SifError(`There is no loop over ${shown(card.f2)} here.`, card.line);
      loop.increment = card;
    } else if (card.code === 'OD') open.pop();
    else if (card.code === 'ND') open.length = 0;
    else steps.push({ kind: isAssignment(card) ? 'assignment' : 'data', card });
  }
  if (open.length > 0) throw new SifError('This loop has no OD or ND line to end it.', open[0].card.line);
  return top;
}
