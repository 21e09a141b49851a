import type { CompiledMethod } from '../../compiler/formula/types';
import type { DirectionFactory, Vector } from '../types';

/** A compiled `method` declaration. A restart goes along −g. */
export function formulaDirection(
  formula: CompiledMethod,
  values: Readonly<Record<string, number>>,
): DirectionFactory {
  return ({ n, space, objective, restartRule }) => {
    let x: Vector;
    const instance = formula.instantiate({
      arena: space.arena,
      n,
      arguments: values,
      restartsItself: restartRule === undefined,
      hessianProduct: (v, product) => objective.hessianProduct(x, v, product),
    });
    return {
      next(iteration) {
        x = iteration.x;
        if (!iteration.restartDue && !instance.next(iteration)) return false;
        space.scale(iteration.d, -1, iteration.g);
        iteration.report(-iteration.gg, iteration.gg);
        return true;
      },
    };
  };
}
