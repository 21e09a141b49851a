import type { MethodName, Values } from '../../registry';
import type { Direction, DirectionContext, DirectionFactory } from '../types';
import { acghes } from './acghes';
import { cgBfgs } from './cg-bfgs';
import { conmin, mbfgs, mnewh, moren, scalcg } from './double-update';
import { hs1 } from './hs1';
import { lbfgs } from './lbfgs';
import { msbfgs } from './msbfgs';
import { mspcg } from './mspcg';
import { newton } from './newton';
import { powellBeale, ppb } from './powell-beale';
import { samplingPcg } from './sampling-pcg';
import { tn } from './tn';
import { bayati, bfgs, biggs, broyden, dfp, oren, yuan } from './variable-metric';

/** Each names the type of its own arguments, which the registry has checked. */
type Implementation = (context: DirectionContext, values: never) => Direction;

const DIRECTIONS: Record<MethodName, Implementation> = {
  auto: (context) => lbfgs(context, { m: 10 }),
  lbfgs,
  bfgs,
  dfp,
  broyden,
  oren,
  bayati,
  yuan,
  biggs,
  newton,
  tn,
  mbfgs,
  moren,
  mnewh,
  hs1,
  conmin,
  scalcg,
  acghes,
  cg_bfgs: cgBfgs,
  powell_beale: powellBeale,
  ppb,
  sampling_pcg: samplingPcg,
  mspcg,
  msbfgs,
};

/** `values` holds every parameter of the method. */
export function nativeDirection(name: MethodName, values: Values): DirectionFactory {
  return (context) => DIRECTIONS[name](context, values as never);
}
