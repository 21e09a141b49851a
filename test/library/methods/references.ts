/**
 * Each method again, with explicit matrices. A reference takes the method's arguments and returns a
 * function from one recorded step to the next direction. A new one is made after each fallback.
 */
import {
  add,
  dot,
  identity,
  norm,
  outer,
  scale,
  scaled,
  selfScaledUpdate,
  solveLinear,
  subtract,
  sum,
  times,
  update,
} from './algebra';

const descent = (H, g) => scale(-1, times(H, g));
const conjugate = (g, beta, v) => subtract(scale(beta, v), g);
const stacked = (H, pairs, by = update) => pairs.reduce((below, { s, y }) => by(below, s, y), H);

function dense({ initial }, by) {
  let H;
  return (step) => {
    const { g, s, y, restartDue } = step;
    if (!H || restartDue) H = identity(g.length, initial === 'scaled' ? dot(s, y) / dot(y, y) : 1);
    H = by(H, step);
    return descent(H, g);
  };
}

function dfp(H, { s, y }) {
  const hy = times(H, y);
  return sum(H, outer(-1 / dot(y, hy), hy, hy), outer(1 / dot(s, y), s, s));
}

const clipped = (t) => Math.min(Math.max(t, 0.01), 100);
const gap = ({ f, fPrev, s, g, y }) => (fPrev - f + dot(s, g)) / dot(s, y);

function doubleUpdate(theta, by, fletcher) {
  let Ht;
  return (step) => {
    const { g, s, y, f, fPrev, restartDue } = step;
    if (!Ht || restartDue) {
      Ht = by(identity(g.length, theta(step)), s, y);
      return descent(Ht, g);
    }
    const d = descent(by(Ht, s, y), g);
    return fletcher ? scale((2 * (f - fPrev)) / dot(d, g), d) : d;
  };
}

const oren = ({ s, y }) => dot(s, y) / dot(y, y);
const spectral = ({ s, y }) => dot(s, s) / dot(s, y);
const anticipative = ({ s, f, fPrev, gPrev }) => dot(s, s) / (2 * (f - fPrev - dot(gPrev, s)));

function twoStep(now, before, delta) {
  if (!before) return { r: now.s, w: now.y, mu: 0 };
  const mu = delta ** 2 / (2 * delta + 1);
  const [r, w] = ['s', 'y'].map((key) => subtract(now[key], scale(mu, before[key])));
  return dot(r, w) > 1e-4 * norm(r) * norm(w) ? { r, w, mu } : twoStep(now);
}

function mspcg({ gamma, epsilon, form, restart_along, scaled: carriesTheta }) {
  let last, theta;
  return (step) => {
    const { g, gPrev, s, restartDue } = step;
    const restart = !last || restartDue;
    const { r, w, mu } = restart ? twoStep(step) : twoStep(step, last, (gamma * norm(s)) / norm(last.s));
    if (restart) theta = spectral(step);
    const base = identity(g.length, theta);
    if (restart && restart_along === 'gradient') {
      last = { ...step, z: scale(theta, g) };
      return scale(-theta, g);
    }
    const H = restart || !last.r ? base : update(carriesTheta ? base : identity(g.length), last.r, last.w);
    const state = { ...step, r, w, v: times(H, w), zBefore: times(H, gPrev), z: times(update(H, r, w), g) };
    if (form === 'recursive' && !restart && last.r) {
      // Eqs. 22 and 20 as printed, from the vectors of the step before.
      const rwLast = dot(last.r, last.w);
      const rgLast = dot(last.r, last.gPrev);
      const hgBefore = add(
        last.zBefore,
        scale(-dot(last.w, last.zBefore) / rwLast, last.r),
        scale(-rgLast / rwLast, last.v),
        scale(((1 + dot(last.w, last.v) / rwLast) * rgLast) / rwLast, last.r),
      );
      const { v } = state;
      const [rw, rg] = [dot(r, w), dot(r, g)];
      const hg = add(last.z, v, scale(mu, subtract(last.z, hgBefore)));
      state.z = add(hg, scale(-rg / rw, v), scale(((1 + dot(w, v) / rw) * rg - dot(v, g)) / rw, r));
      state.zBefore = last.z;
    }
    last = state;
    if (form !== 'identity') return scale(-1, state.z);
    return conjugate(g, restartDue ? 0 : dot(g, subtract(w, scale(epsilon, r))) / dot(s, w), s);
  };
}

function msbfgs({ metric, function_values, initial }) {
  let last;
  return dense({ initial }, (H, step) => {
    const { s, f, fPrev, g, gPrev } = step;
    const excess = function_values ? Math.max(2 * (fPrev - f) + dot(add(g, gPrev), s), 0) : 0;
    const y = add(step.y, scale(excess / dot(s, s), s));
    const squaredDelta = () => {
      const Bs = solveLinear(H, s);
      const old = dot(last.s, last.y);
      return {
        identity: dot(s, s) / dot(last.s, last.s),
        current: dot(s, Bs) / old,
        next: dot(s, y) / old,
        implicit: dot(s, y) / (old - dot(last.s, Bs) ** 2 / dot(s, Bs) + dot(last.s, y) ** 2 / dot(s, y)),
      }[metric];
    };
    if (step.restartDue) last = undefined;
    const { r, w } = twoStep({ s, y }, last, last && Math.sqrt(squaredDelta()));
    last = { s, y };
    return update(H, r, w);
  });
}

/** The numbers of the pairs that are kept once pairs 0..count − 1 have been seen, by the printed schedule. */
export function sample(m, count) {
  const M = m - (m % 2);
  const kept = new Set(Array.from({ length: Math.min(M, count) }, (_, k) => k));
  for (let c = 1; c < 20; c++)
    for (let l = 1; l <= M / 2; l++) {
      const k = (M / 2 + l - 1) * 2 ** c;
      if (k >= count) continue;
      kept.delete((2 * l - 1) * 2 ** (c - 1));
      kept.add(k);
    }
  if (m % 2 === 1 && count > 0) kept.add(count - 1);
  return [...kept];
}

function beale(preconditioner) {
  const pairs = [];
  let t;
  return (step) => {
    const { g, gPrev, d, y, sinceRestart } = step;
    const h = times(preconditioner(identity(g.length), pairs), g);
    pairs.push(step);
    const twoTerms = conjugate(h, dot(h, y) / dot(d, y), d);
    if (t && sinceRestart < g.length && Math.abs(dot(h, gPrev)) < 0.2 * dot(h, g)) {
      const threeTerms = add(twoTerms, scale(dot(h, t.y) / dot(t.d, t.y), t.d));
      if (Math.abs(dot(threeTerms, g) / dot(h, g) + 1) <= 0.2) return threeTerms;
    }
    t = step;
    return twoTerms;
  };
}

/** Steps 6, 7 and 10 of the sampling paper, with its counter k. */
function printedRules(preconditioner) {
  const pairs = [];
  let [k, t] = [0, undefined];
  return (step, M) => {
    const { g, d, y } = step;
    const h = times(preconditioner(identity(g.length), pairs), g);
    pairs.push(step);
    let next = conjugate(h, dot(h, y) / dot(d, y), d);
    if (++k < M || k === 1) t = step;
    else next = add(next, scale(dot(h, t.y) / dot(t.d, t.y), t.d));
    if (k < g.length && dot(g, next) < 0) return next;
    k = 0;
    return descent(preconditioner(identity(g.length), pairs), g);
  };
}

function samplingPcg({ m, rules }) {
  const M = Math.max(1, Math.floor(m));
  const next = (rules === 'printed' ? printedRules : beale)((I, pairs) => {
    const kept = sample(M, pairs.length).map((k) => pairs[k]);
    return stacked(I, kept, selfScaledUpdate);
  });
  return (step) => next(step, M);
}

function lbfgs({ m }) {
  let pairs = [];
  return (step) => {
    pairs = step.restartDue ? [step] : [...pairs, step].slice(-m);
    return descent(stacked(identity(step.g.length, oren(step)), pairs), step.g);
  };
}

export const references = {
  lbfgs,
  bfgs: (values) => dense(values, (H, { s, y }) => update(H, s, y)),
  dfp: (values) => dense(values, dfp),
  broyden: ({ phi, initial }) =>
    dense({ initial }, (H, step) =>
      sum(scaled(1 - phi, dfp(H, step)), scaled(phi, update(H, step.s, step.y))),
    ),
  oren: (values) => dense(values, (H, { s, y }) => update(scaled(dot(s, y) / dot(y, times(H, y)), H), s, y)),
  bayati: (values) => dense(values, (H, { s, y }) => selfScaledUpdate(H, s, y)),
  yuan: (values) => dense(values, (H, step) => update(H, step.s, step.y, 1 / clipped(2 * gap(step)))),
  biggs: (values) => dense(values, (H, step) => update(H, step.s, step.y, 1 / clipped(6 * gap(step) - 2))),
  newton:
    (_, { hessian }) =>
    ({ x, g }) =>
      solveLinear(hessian(x), scale(-1, g)),
  mbfgs: () => doubleUpdate(() => 1, update, true),
  moren: () => doubleUpdate(oren, update, true),
  mnewh: () => doubleUpdate(() => 1, selfScaledUpdate, true),
  conmin: () => doubleUpdate(oren, update, false),
  scalcg: ({ scaling }) => doubleUpdate({ spectral, anticipative }[scaling], update, false),
  hs1:
    () =>
    ({ g, d, y, restartDue }) =>
      restartDue ? scale(-dot(d, d) / dot(g, g), g) : conjugate(g, dot(g, y) / dot(d, y), d),
  acghes:
    (_, { hessian }) =>
    ({ x, g, s, restartDue }) => {
      const z = times(hessian(x), s);
      return conjugate(g, restartDue ? 0 : (dot(z, g) - dot(s, g)) / dot(s, z), s);
    },
  cg_bfgs({ rho, u }) {
    const pairs = [];
    return (step) => {
      const { g, gPrev, d, restartDue } = step;
      pairs.push(step);
      if (restartDue) return descent(stacked(identity(g.length), pairs.slice(-4)), g);
      const overlap = Math.abs(dot(g, gPrev));
      const beta = (dot(g, g) - rho * overlap) / (dot(gPrev, gPrev) + u * Math.abs(dot(d, g)));
      return conjugate(g, dot(g, g) >= overlap ? beta : 0, d);
    };
  },
  mspcg,
  msbfgs,
  powell_beale: () => beale((I) => I),
  ppb: () => beale(stacked),
  sampling_pcg: samplingPcg,
};
