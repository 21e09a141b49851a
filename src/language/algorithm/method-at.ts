/** Gives the parameters of a method and of its search their values. It needs no parser, so a worker can load it. */
import type { AlgorithmCall, FirstStep, MethodCall, MethodOptions, RestartRule } from '../algorithm';
import { checkValue, type Value, type Values } from '../domain';
import { Interpreter } from '../interpreter';
import { CONSTANT_STEPS } from '../method-at';
import type { Span } from '../model';
import type { OfDimension, Setting } from '../program';
import { LIBRARY_PREFIX } from '../source';
import { SourceError } from '../source-error';
import { ConstantFolder } from './constants';
import type { AlgorithmDeclaration, Application, Argument } from './declaration';
import { METHOD_OPTIONS } from './vocabulary';

/** A method or a search with the arguments that were written for it. */
export interface Chosen {
  declaration: AlgorithmDeclaration;
  arguments: Readonly<Record<string, Setting>>;
}

export interface ChosenMethod extends Chosen {
  /** As it is written, for messages. */
  call: string;
  span: Span;
  search?: Chosen;
  options: Readonly<Record<string, Setting>>;
}

/** An argument with its value. `ofN` marks one that depends on n. */
interface Given {
  value: Value;
  span: Span;
  ofN?: boolean;
}

interface Request {
  declaration: AlgorithmDeclaration;
  given: Map<string, Given>;
}

interface Options {
  search?: Request;
  values: Map<string, Given>;
}

/** The c2 of `strong_wolfe` for conjugate gradients, which fail with the loose one that suits quasi-Newton methods. */
const FORMULA_CURVATURE = 0.1;

export function isOfDimension(setting: Setting): setting is OfDimension {
  return typeof setting === 'object';
}

/** The first argument that is out of its range, or out of order with another. `values` may lack some. */
export function argumentFault(
  { parameters, ordered }: AlgorithmDeclaration,
  values: Values,
  isWritten: (name: string) => boolean = () => true,
): { argument: string; message: string } | undefined {
  for (const parameter of parameters) {
    const message = Object.hasOwn(values, parameter.name) && checkValue(parameter, values[parameter.name]);
    if (message) return { argument: parameter.name, message };
  }
  const [low, high] = ordered.find(([a, b]) => values[a] >= values[b]) ?? [];
  if (low === undefined || high === undefined) return undefined;
  return isWritten(low) || !isWritten(high)
    ? {
        argument: low,
        message: `${low} must be less than ${high}, which is ${values[high]}, not ${values[low]}.`,
      }
    : {
        argument: high,
        message: `${high} must be more than ${low}, which is ${values[low]}, not ${values[high]}.`,
      };
}

/**
 * The method as it runs on a problem with `n` unknowns. Throws a `SourceError` for an argument that is then
 * out of range or fails a `require`, and `NotComputable` if it needs an `n` that is not given.
 */
export function methodAt(choice: ChosenMethod, n: number | undefined): MethodCall {
  return new Resolver(choice, n).method();
}

/** The same for a search on its own. */
export function searchAt(choice: Omit<ChosenMethod, 'options'>, n: number | undefined): AlgorithmCall {
  const resolver = new Resolver({ ...choice, options: {} }, n);
  return resolver.resolve(resolver.request(choice)).call;
}

class Resolver {
  constructor(
    private readonly choice: ChosenMethod,
    private readonly n: number | undefined,
  ) {}

  method(): MethodCall {
    const { choice } = this;
    const { call, own, given } = this.resolve(this.request(choice), {
      search: choice.search && this.request(choice.search),
      values: this.settings(choice.options),
    });
    const isFormula = call.algorithm.body.kind === 'beta' || call.algorithm.body.kind === 'direction';
    const ownSearch = own.search && this.search(own.search, isFormula ? FORMULA_CURVATURE : undefined);
    const ownCurvature =
      own.search && isStrongWolfe(own.search.declaration) ? ownSearch!.call.arguments.c2 : undefined;
    const givenSearch =
      given.search && this.search(given.search, isFormula ? FORMULA_CURVATURE : ownCurvature);

    // A search that only backtracks asks for the unit step: a trial taken from the last step could only ever shrink.
    const asked = (givenSearch ?? (own.values.has('first_step') ? undefined : ownSearch))?.own.values.get(
      'first_step',
    );
    if (asked && !given.values.has('first_step')) given.values.set('first_step', asked);
    return { ...call, own: optionsOf(own, ownSearch?.call), given: optionsOf(given, givenSearch?.call) };
  }

  request({ declaration, arguments: settings }: Chosen): Request {
    return { declaration, given: this.settings(settings) };
  }

  /** Follows special cases down to their base. What they say counts as part of the call. */
  resolve(
    request: Request,
    given: Options = { values: new Map() },
  ): { call: AlgorithmCall; own: Options; given: Options } {
    const { declaration } = request;
    const { algorithm, base, search, defaultSearch, constants } = declaration;
    const numbers = this.bind(request);
    const evaluate = (written: Record<string, Argument>): Map<string, Given> =>
      new Map(
        Object.entries(written).map(([name, argument]) => [
          name,
          this.evaluate(argument, constants, numbers),
        ]),
      );
    const apply = (application: Application): Request => ({
      ...application,
      given: evaluate(application.arguments),
    });
    const own: Options = {
      search: search ? apply(search) : defaultSearch && { declaration: defaultSearch, given: new Map() },
      values: evaluate(declaration.options),
    };
    if (!base) return { call: { algorithm, arguments: Object.fromEntries(numbers) }, own, given };
    return this.resolve(apply(base), {
      search: given.search ?? own.search,
      values: new Map([...own.values, ...given.values]),
    });
  }

  /** `strong_wolfe` without a c2 takes the method's own, unless c1 is as large. */
  private search(request: Request, curvature: number | undefined): ReturnType<Resolver['resolve']> {
    const { declaration, given } = request;
    const inherits =
      curvature !== undefined &&
      isStrongWolfe(declaration) &&
      !given.has('c2') &&
      Number(given.get('c1')?.value ?? 0) < curvature;
    if (!inherits) return this.resolve(request);
    return this.resolve({
      declaration,
      given: new Map(given).set('c2', { value: curvature, span: this.choice.span }),
    });
  }

  private settings(settings: Chosen['arguments']): Map<string, Given> {
    const { n, choice } = this;
    return new Map(
      Object.entries(settings).map(([name, setting]): [string, Given] => {
        if (!isOfDimension(setting)) return [name, { value: setting, span: choice.span }];
        const { definitions, expression } = setting;
        const interpreter = new Interpreter(definitions, {
          arguments: n === undefined ? {} : { n },
          maxSteps: CONSTANT_STEPS,
        });
        return [name, { value: interpreter.evaluate(expression), span: expression.span, ofN: true }];
      }),
    );
  }

  private evaluate(
    { term, words }: Argument,
    constants: AlgorithmDeclaration['constants'],
    numbers: Map<string, number>,
  ): Given {
    const folder = new ConstantFolder(constants, numbers, this.n);
    const number = folder.number(term);
    const value = words ? words[number] : term.type === 'condition' ? number !== 0 : number;
    return { value, span: term.span, ofN: folder.usedN };
  }

  /** A number for every parameter. */
  private bind({ declaration, given }: Request): Map<string, number> {
    const { choice, n } = this;
    const { constants } = declaration;
    const numbers = new Map<string, number>();
    const all = new Map<string, Given>();
    for (const parameter of declaration.parameters) {
      const { name, counts } = parameter;
      const found =
        given.get(name) ?? (parameter.default && this.evaluate(parameter.default, constants, numbers));
      if (!found) throw new SourceError(`'${declaration.name}' needs a value for '${name}'.`, choice.span);
      const value = counts && found.ofN ? Math.floor(Number(found.value)) : found.value;
      all.set(name, { ...found, value });
      numbers.set(
        name,
        parameter.kind === 'choice'
          ? parameter.choices.findIndex((word) => word.name === value)
          : Number(value),
      );
    }
    const when = (ofN?: boolean): string => (ofN ? ` The problem has n = ${n}.` : '');
    const values = Object.fromEntries([...all].map(([name, { value }]) => [name, value]));
    const fault = argumentFault(declaration, values, (name) => given.has(name));
    if (fault)
      throw new SourceError(
        fault.message + when(all.get(fault.argument)!.ofN),
        all.get(fault.argument)!.span,
      );

    for (const { condition, message, span } of declaration.conditions) {
      const folder = new ConstantFolder(constants, numbers, n);
      if (folder.number(condition) !== 0) continue;
      throw new SourceError(
        `${choice.call}: ${message}${span ? when(folder.usedN) : ''}`,
        span ?? choice.span,
      );
    }
    return numbers;
  }
}

export function isStrongWolfe({ name, span }: AlgorithmDeclaration): boolean {
  return name === 'strong_wolfe' && span.file.startsWith(LIBRARY_PREFIX);
}

function optionsOf({ values }: Options, search: AlgorithmCall | undefined): MethodOptions {
  for (const domain of METHOD_OPTIONS) {
    const given = values.get(domain.name);
    const fault = given && checkValue(domain, given.value);
    if (fault) throw new SourceError(fault, given.span);
  }
  const [firstStep, restart, accelerate] = ['first_step', 'restart', 'accelerate'].map(
    (name) => values.get(name)?.value,
  );
  return {
    ...(search && { search }),
    ...(firstStep !== undefined && { firstStep: firstStep as FirstStep }),
    ...(restart !== undefined && { restart: restart as RestartRule }),
    ...(accelerate !== undefined && { accelerate: accelerate as boolean }),
  };
}
