/** The sections ELEMENT USES and GROUP USES. */
import { type Card, type SifSection, unknownCode } from './cards';
import { DEFAULT, type FieldReader, plainCode } from './fields';
import type { LinearPart } from './linear-part';
import { checkRoom } from './names';
import type { SifElement, FunctionType, Group } from './problem';
import { shown, SifError } from './sif-error';

export class NonlinearPart {
  private elementCount = 0;
  private defaultElementType?: FunctionType;
  private defaultGroupType?: FunctionType;

  constructor(
    private readonly fields: FieldReader,
    private readonly linear: LinearPart,
    private readonly elementTypes: ReadonlyMap<string, FunctionType>,
    private readonly groupTypes: ReadonlyMap<string, FunctionType>,
  ) {}

  handler({ keyword }: SifSection): ((card: Card) => void) | undefined {
    if (keyword === 'ELEMENT USES') return (card) => this.elementUse(card);
    return keyword === 'GROUP USES' ? (card) => this.groupUse(card) : undefined;
  }

  /** Gives each group its type, and checks that all arguments have values. */
  finish(groups: readonly Group[]): void {
    for (const group of groups) {
      group.type ??= this.defaultGroupType;
      if (group.type) requireAll(group, group.type.parameters, group.parameters);
      for (const { element } of group.uses) {
        requireAll(element, element.type.variables, element.unknowns);
        requireAll(element, element.type.parameters, element.parameters);
      }
    }
  }

  private elementUse(card: Card): void {
    const code = useCode(card);
    if (code === 'T') {
      const type = this.fields.findType(this.elementTypes, 'element', card);
      if (card.f2 === DEFAULT) this.defaultElementType = type;
      else this.element(card, type).type = type;
    } else if (code === 'V') {
      const { type, unknowns } = this.element(card, this.defaultElementType);
      unknowns[positionIn(type, 'variables', card.f3, card)] = this.linear.declare(card.f5, card);
    } else if (code === 'P') {
      const { type, parameters } = this.element(card, this.defaultElementType);
      this.setParameters(type, parameters, card);
    } else throw unknownCode(card, 'ELEMENT USES');
  }

  private element(card: Card, type?: FunctionType): SifElement {
    const name = this.fields.name(card.f2, card);
    if (name.element) return name.element;
    if (!type)
      throw new SifError(`The element ${shown(name.text)} has no type. A T line must come first.`, card.line);
    checkRoom(this.elementCount++, 'elements', card);
    const unknowns = new Array<number>(type.variables.length);
    const parameters = new Array<number>(type.parameters.length);
    return (name.element = { name: name.text, line: card.line, type, unknowns, parameters });
  }

  private groupUse(card: Card): void {
    const { fields, linear } = this;
    const code = useCode(card);
    if (code === 'T') {
      const type = fields.findType(this.groupTypes, 'group', card);
      if (card.f2 === DEFAULT) this.defaultGroupType = type;
      else linear.findGroup(card.f2, card).type = type;
    } else if (code === 'E') {
      const { uses } = linear.findGroup(card.f2, card);
      const use = (field: string, weight: number): void => {
        fields.countTerm(card);
        uses.push({ element: fields.find('element', field, card), weight });
      };
      fields.pairs(card, use, 1);
    } else if (code === 'P') {
      const group = linear.findGroup(card.f2, card);
      group.type ??= this.defaultGroupType;
      if (!group.type)
        throw new SifError(
          `The group ${shown(group.name)} has no type. A T line must come first.`,
          card.line,
        );
      this.setParameters(group.type, group.parameters, card);
    } else throw unknownCode(card, 'GROUP USES');
  }

  private setParameters(type: FunctionType, values: number[], card: Card): void {
    this.fields.pairs(card, (field, value) => (values[positionIn(type, 'parameters', field, card)] = value));
  }
}

/** SIFDecode takes a default type without its T. */
function useCode(card: Card): string {
  return plainCode(card) || (card.f2 === DEFAULT ? 'T' : '');
}

function positionIn(
  type: FunctionType,
  list: 'variables' | 'parameters',
  name: string,
  { line }: Card,
): number {
  let position = type[list].indexOf(name);
  if (position < 0) position = type[list].indexOf(name.toUpperCase());
  if (position < 0)
    throw new SifError(`${shown(name)} is not among the ${list} of ${shown(type.name)}.`, line);
  return position;
}

function requireAll(
  { name, line }: SifElement | Group,
  names: readonly string[],
  values: readonly number[],
): void {
  for (let k = 0; k < names.length; k++)
    if (values[k] === undefined)
      throw new SifError(`${shown(name)} is given nothing for ${shown(names[k])}.`, line);
}
