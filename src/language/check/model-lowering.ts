import { lowerDefinition } from './definitions';
import { lowerExpression } from './expressions';
import { Lowering } from './lowering';

/** A `Lowering` with the rules for the language's forms. */
export class ModelLowering extends Lowering {
  protected readonly lowerExpression = lowerExpression;
  protected readonly lowerDefinition = lowerDefinition;
}
