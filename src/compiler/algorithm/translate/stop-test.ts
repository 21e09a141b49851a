/** A stop test. It sees f and g with the user's sign. */
import type { Algorithm, StateName } from '../../../language/algorithm';
import type { AlgorithmCode } from '../emit/function';
import { and, eq, type IrExpression, isNaN, mutable, neg, type Register } from '../ir/expression';
import type { ReductionInstruction } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import { load, loadReference, store } from '../runtime/frame';
import type { AlgorithmVariant, Driver } from './context';
import { featuresOf } from './features';
import { BOOLEAN_LOGIC, KleeneLogic, type Logic } from './logic';
import { ofPoint } from './state';
import { Translator } from './translator';

export interface StopVariant extends AlgorithmVariant {
  sign: 1 | -1;
}

/** A stop test that uses one of these words is given the iterate as a point. */
export function readsPoint(algorithm: Algorithm): boolean {
  return ['residuals', 'constraints', 'smooth.f', 'smooth.g'].some((word) => featuresOf(algorithm).has(word));
}

export class StopTestDriver implements Driver {
  readonly translator: Translator;
  readonly states = new Map<StateName, IrExpression>();
  readonly here = mutable('object');
  private readonly writer: InstructionWriter;
  private readonly g = mutable('vector');
  private readonly g0 = mutable('vector');
  private atStart?: (write: () => void) => void;

  constructor(
    private readonly algorithm: Algorithm,
    private readonly variant: StopVariant,
  ) {
    this.translator = new Translator(algorithm, variant, this);
    this.writer = this.translator.writer;
  }

  translate(): AlgorithmCode {
    const { writer, translator, algorithm, states } = this;
    const { body } = algorithm;
    if (body.kind !== 'stop') throw new Error(`'${algorithm.name}' is no stop test.`);
    const [setup] = writer.apart(() => {
      this.enter();
      states.set('f0', states.get('f')!).set('g0', this.signed(writer.set(this.g0, this.g)));
      this.atStart = writer.later();
      translator.statements.setup();
    });
    const test = (logic: Logic): void => {
      translator.logic = logic;
      translator.statements.block(body.lets);
      store(writer, 'holds', eq(translator.expression(body.value), 1));
    };
    const [code] = writer.apart(() => {
      this.enter();
      translator.statements.bindParameters();
      const readsStep = ['s', 'f_prev'].some((name) => featuresOf(algorithm).has(name));
      writer.if(
        and(Number(readsStep), isNaN(load(writer, 'stopFPrev'))),
        () => {
          const logic = new KleeneLogic(writer);
          store(writer, 'holds', 0);
          logic.untilUnknown(() => test(logic));
        },
        () => test(BOOLEAN_LOGIC),
      );
    });
    return { setup, body: code, repeats: false, argumentCount: translator.argumentCount };
  }

  isUnchanged(register: Register): boolean {
    return register === this.g || register === this.g0;
  }

  /** The norms of g and g0 cost no pass. */
  knownReduction(kind: ReductionInstruction['kind'], operands: IrExpression[]): IrExpression | undefined {
    const norm = (): Register => load(this.writer, kind === 'dot' ? 'stopGG' : 'stopGMax');
    if (operands.every((operand) => operand === this.g)) return norm();
    if (!operands.every((operand) => operand === this.g0)) return undefined;
    const value = mutable('number');
    this.atStart!(() => this.writer.set(value, norm()));
    return value;
  }

  private enter(): void {
    const { writer } = this;
    this.states
      .set('g', this.signed(writer.set(this.g, loadReference(writer, 'stopG', 'vector'))))
      .set('x', loadReference(writer, 'stopX', 'vector'))
      .set('s', loadReference(writer, 'stopS', 'vector'))
      .set('f', this.signed(load(writer, 'stopF')))
      .set('f_prev', this.signed(load(writer, 'stopFPrev')))
      .set('optimum', this.signed(load(writer, 'optimum')));
    if (!readsPoint(this.algorithm)) return;
    writer.set(this.here, loadReference(writer, 'stopPoint', 'object'));
    for (const name of ['smooth.f', 'smooth.g'] as const)
      if (featuresOf(this.algorithm).has(name))
        this.states.set(name, this.signed(ofPoint(this.translator, this.here, name)));
  }

  private signed(value: IrExpression): IrExpression {
    return this.variant.sign > 0 ? value : neg(value);
  }
}
