/** Hashes of what decides a run. Comments, layout, labels and the order of declarations do not enter. */
import * as crypto from 'node:crypto';
import { readFileSync } from 'node:fs';
import { cached } from '../../data/cached';
import { whatDecides } from '../../language/algorithm/identity';
import type { Declaration, Definition, Objective } from '../../language/model';
import { freeNames, namesUsedBy, rootsOf } from '../../language/operands';
import type { Experiment, MethodChoice } from '../../language/program';
import { isSpan } from '../../language/source';
import { DIGEST_BYTES } from '../store/record';
import { traitsOf } from './method-calls';

export function digest(...parts: (string | NodeJS.ArrayBufferView)[]): string {
  // The one-shot form, in Node since 20.12, is much the quicker for the short texts of a large sweep.
  if (crypto.hash && parts.every((part) => typeof part === 'string')) {
    return crypto.hash('sha256', parts.join(''), 'binary').slice(0, DIGEST_BYTES);
  }
  const hash = crypto.createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest().toString('latin1', 0, DIGEST_BYTES);
}

/** The worker's bundle holds the compiler and the solver, so its hash changes whenever a number could. */
export function engineVersion(workerScript: string): string {
  return digest(readFileSync(workerScript));
}

export function numberText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

/** Like JSON, with keys in order and every double told apart. A user's parameter may be called `span`. */
export function canonical(value: unknown): string {
  if (typeof value === 'number') return numberText(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (ArrayBuffer.isView(value)) return `<${digest(value as NodeJS.ArrayBufferView)}>`;
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined && !isSpan(field));
  return `{${fields.map(([key, field]) => `${key}:${canonical(field)}`).sort()}}`;
}

/** The order of the variables is that of the solver's vector. Tables enter by their contents, not their paths. */
function definitionsText(definitions: readonly Definition[]): string {
  const texts = (wanted: (kind: Definition['kind']) => boolean): string[] =>
    definitions.filter(({ kind }) => wanted(kind)).map(canonical);
  const others = texts((kind) => kind !== 'variable' && kind !== 'table').sort();
  return [...texts((kind) => kind === 'variable'), ...others].join();
}

function declarationText({ definitions, requirements }: Declaration): string {
  return definitionsText(definitions) + requirements.map(({ condition }) => canonical(condition)).sort();
}

const NOT_HASHED = { name: '', documentation: '', parameters: [], optimum: undefined };

/** The text to hash for an objective, without arguments, data, its program or `optimum` (see `RunTable.condition`). */
export function objectiveText(objective: Objective): string {
  const { definitions, requirements } = objective;
  const byName = new Map(definitions.map((each) => [each.name, each]));
  const content = { ...objective, ...NOT_HASHED };
  const used = new Set<string>();
  for (const root of rootsOf(content)) freeNames(root, used);
  for (const { condition } of requirements) freeNames(condition, used);
  for (const { kind, name } of definitions) if (kind === 'variable') used.add(name);
  // The loop also visits the names that it adds.
  for (const name of used) {
    const definition = byName.get(name);
    if (definition) for (const next of namesUsedBy(definition)) used.add(next);
  }
  const needed = definitions.filter(({ name }) => used.has(name));
  return (
    declarationText({ ...objective, definitions: needed }) +
    canonical({ ...content, definitions: [], requirements: [], outside: objective.outside?.arguments })
  );
}

export function methodDigest(
  choice: MethodChoice,
  { stopTest, givenLimits }: Experiment,
  version: string,
): string {
  const method = whatDecides(choice, (data) => digest(canonical(data)));
  // See `limitsOfBatches`.
  const counted = traitsOf(choice.declaration.algorithm).takesBatches
    ? givenLimits.filter((name) => name !== 'seconds').sort()
    : undefined;
  return digest(version, canonical({ method, counted, test: stopTest && { ...stopTest, name: '' } }));
}

const identities = new WeakMap<object, string>();

/** A hash of all of a model, its spans too. */
export function identify(model: object): string {
  const exact = (_: string, value: unknown): unknown =>
    typeof value === 'number' || ArrayBuffer.isView(value) ? canonical(value) : value;
  return cached(identities, model, () =>
    crypto.createHash('sha256').update(JSON.stringify(model, exact)).digest('base64url').slice(0, 22),
  );
}
