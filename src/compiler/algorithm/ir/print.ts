/** Instructions as text. Registers that hold numbers are n1, n2, …, vectors v1, v2, …, and objects o1, o2, …. */
import { namer, printNumber, printOperation, unbracketed } from '../../../math/notation';
import type { IrExpression } from './expression';
import type { Instruction } from './instruction';

export function printInstructions(code: readonly Instruction[]): string {
  const nameOf = namer();

  const bracketed = (expression: IrExpression): string => {
    if (expression.kind === 'constant') return printNumber(expression.value);
    if (expression.kind === 'register') return nameOf(expression, expression.type[0]);
    return printOperation(expression.operator, expression.operands.map(bracketed));
  };
  const text = (...expressions: IrExpression[]): string =>
    expressions.map((expression) => unbracketed(bracketed(expression))).join(', ');
  const nested = (heading: string, body: readonly Instruction[]): string[] => [
    `${heading}:`,
    ...body.flatMap(linesOf).map((line) => `  ${line}`),
  ];

  const linesOf = (instruction: Instruction): string[] => {
    switch (instruction.kind) {
      case 'set':
        return [`${text(instruction.target)} = ${text(...instruction.operands)}`];
      case 'dot':
      case 'maxAbs':
        return [`${text(instruction.target)} = ${instruction.kind}(${text(...instruction.operands)})`];
      case 'call': {
        const { target, primitive, operands } = instruction;
        return [`${target ? `${text(target)} = ` : ''}${primitive.name}(${text(...operands)})`];
      }
      case 'pass': {
        const { members, lastUses = [] } = instruction;
        return nested(lastUses.length > 0 ? `pass, last to read ${text(...lastUses)}` : 'pass', members);
      }
      case 'for': {
        const { index, first, last, step, body } = instruction;
        return nested(`for ${text(index)} from ${text(first)} to ${text(last)} step ${step}`, body);
      }
      case 'if': {
        const { condition, whenTrue, whenFalse } = instruction;
        return [
          ...nested(`if ${text(condition)}`, whenTrue),
          ...(whenFalse.length > 0 ? nested('else', whenFalse) : []),
        ];
      }
      case 'block':
      case 'loop':
        return nested(`${instruction.kind} ${nameOf(instruction.label, 'L')}`, instruction.body);
      case 'break':
        return [`break ${nameOf(instruction.label, 'L')}`];
      case 'halt':
        return ['halt'];
      case 'part':
        return nested('part', instruction.body);
      case 'later':
        return instruction.body.flatMap(linesOf);
      case 'retain':
      case 'release':
        return [`${instruction.kind} ${text(instruction.register)}`];
    }
  };
  return code.flatMap(linesOf).join('\n');
}
