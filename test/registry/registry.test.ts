import { describe, expect, it } from 'vitest';
import {
  checkArguments,
  checkValue,
  findMethod,
  findSearch,
  METHOD_OPTIONS,
  METHODS,
  SEARCHES,
  signature,
  withDefaults,
} from '../../src/registry';

const entry = (name) => findMethod(name) ?? findSearch(name);

describe('the registry', () => {
  it.each([...METHODS, ...SEARCHES])('accepts the defaults of $name', (each) => {
    expect(checkArguments(each, withDefaults(each, {}))).toEqual([]);
  });

  it.each(METHODS)('gives $name a valid search, and no parameter that hides an option', (method) => {
    const { name, arguments: values } = method.defaults.search;
    expect(checkArguments(findSearch(name), values)).toEqual([]);
    for (const option of METHOD_OPTIONS) expect(withDefaults(method, {})).not.toHaveProperty(option.name);
  });

  it('has distinct names, and finds nothing under those of Object', () => {
    const names = [...METHODS, ...SEARCHES].map(({ name }) => name);
    expect(new Set(names).size).toBe(names.length);
    expect(entry('constructor')).toBeUndefined();
    expect(entry('__proto__')).toBeUndefined();
  });

  it('writes a signature with the defaults', () => {
    expect(signature(entry('mspcg'))).toBe('mspcg(gamma = 0.5, epsilon = 1, form = recursive)');
    expect(signature(entry('mnewh'))).toBe('mnewh');
  });
});

describe('a wrong argument', () => {
  it.each([
    ['lbfgs', { m: 0 }, 'm', 'm must be a whole number from 1 to 10000, not 0.'],
    ['lbfgs', { m: 2.5 }, 'm', 'm must be a whole number from 1 to 10000, not 2.5.'],
    ['lbfgs', { m: true }, 'm', 'm must be a whole number from 1 to 10000, not true.'],
    ['lbfgs', { constructor: 1 }, 'constructor', 'lbfgs has no parameter constructor. It has m.'],
    ['mnewh', { m: 3 }, 'm', 'mnewh has no parameter m. It has none of its own.'],
    ['mspcg', { gamma: NaN }, 'gamma', 'gamma must be a number no less than 0, not NaN.'],
    ['mspcg', { gamma: Infinity }, 'gamma', 'gamma must be a number no less than 0, not Infinity.'],
    ['mspcg', { gamma: 1, form: 'open' }, 'form', 'form must be recursive, closed or identity, not open.'],
    ['msbfgs', { function_values: 1 }, 'function_values', 'function_values must be true or false, not 1.'],
    ['sampling_pcg', { m: 0 }, 'm', 'm must be a number above 0 and no more than 100000, not 0.'],
    ['wolfe', { c2: 1 }, 'c2', 'c2 must be a number above 0 and below 1, not 1.'],
    ['wolfe', { c1: 0.5, c2: 0.1 }, 'c1', 'c1 must be less than c2, which is 0.1, not 0.5.'],
    ['wolfe', { c2: 1e-5 }, 'c2', 'c2 must be more than c1, which is 0.0001, not 0.00001.'],
  ])('to %s, %o, is named', (name, given, argument, message) => {
    expect(checkArguments(entry(name), given)).toEqual([{ argument, message }]);
  });

  it('to a common option lists the choices', () => {
    const restart = METHOD_OPTIONS.find(({ name }) => name === 'restart');
    expect(checkValue(restart, 'powell')).toBeUndefined();
    expect(checkValue(restart, 3)).toBe('restart must be powell, every_n, powell_or_n or never, not 3.');
  });

  it.each([1, 5, 8])('is not m = n/2 to sampling_pcg at n = %i', (n) => {
    expect(checkArguments(entry('sampling_pcg'), { m: n / 2 })).toEqual([]);
  });
});
