/** The methods and searches of fixtures/algorithms.nadir, written from their formulas. Each yields its iterates. */
import { add, dot, identity, largest, norm, scale, solve, subtract, times, zeros } from './dense';

const pointOf = (problem, x) => ({ x, ...problem.at(x) });
const stepOf = (from, to) => [subtract(to.x, from.x), subtract(to.g, from.g)];
const plusOuter = (matrix, c, u, v) => matrix.map((column, j) => add(column, u, c * v[j]));

/** Halves the step until f is enough below `level(f)`. */
function halving(problem, level) {
  return (from, d) => {
    const reference = level(from.f);
    for (let t = 1; ; t /= 2) {
      const z = pointOf(problem, add(from.x, d, t));
      if (z.f <= reference + 1e-4 * t * dot(from.g, d)) return z;
    }
  };
}

export const SEARCHES = {
  backtrack: (problem) => halving(problem, (f) => f),
  gll(problem) {
    const values = [];
    return halving(problem, (f) => (values.push(f), Math.max(...values.slice(-10))));
  },
  // The weighted mean of all values so far, without its recurrence.
  zhang_hager(problem) {
    const values = [];
    return halving(problem, (f) => {
      values.unshift(f);
      const weights = values.map((_, age) => 0.85 ** age);
      return dot(weights, values) / weights.reduce((a, b) => a + b);
    });
  },
};

function* spectral(problem, search, clip) {
  let z = pointOf(problem, problem.start);
  let lambda = 1 / largest(z.g);
  for (;;) {
    const next = search(z, scale(-lambda, z.g));
    const [s, y] = stepOf(z, next);
    yield (z = next);
    lambda = dot(s, y) > 0 ? clip(dot(s, s) / dot(s, y)) : 1 / largest(z.g);
  }
}

/** Steihaug's conjugate gradients on the model with the Hessian `product`. */
function truncated(product, g, radius) {
  let [p, r, u] = [zeros(g.length), g, scale(-1, g)];
  for (let j = 0; j < 2 * g.length; j++) {
    const w = product(u);
    const t = dot(r, r) / dot(u, w);
    if (dot(u, w) <= 0 || norm(add(p, u, t)) >= radius) {
      const [a, b, c] = [dot(u, u), 2 * dot(p, u), dot(p, p) - radius ** 2];
      return add(p, u, (-b + Math.sqrt(b * b - 4 * a * c)) / (2 * a));
    }
    const next = add(r, w, t);
    p = add(p, u, t);
    if (norm(next) <= Math.min(0.5, Math.sqrt(norm(g))) * norm(g)) break;
    [u, r] = [add(scale(-1, next), u, dot(next, next) / dot(r, r)), next];
  }
  return p;
}

function* trustRegion(problem, eta, productAt, learn) {
  let z = pointOf(problem, problem.start);
  for (let radius = 1; ;) {
    const product = productAt(z);
    const p = truncated(product, z.g, radius);
    const trial = pointOf(problem, add(z.x, p));
    const rho = (trial.f - z.f) / (dot(z.g, p) + dot(p, product(p)) / 2);
    learn(p, subtract(trial.g, z.g));
    if (!(rho >= 0.25)) radius = norm(p) / 4;
    else if (rho > 0.75) radius = Math.max(radius, 2 * norm(p));
    if (rho > eta) yield (z = trial);
  }
}

export const METHODS = {
  *heavy_ball(problem) {
    let z = pointOf(problem, problem.start);
    for (let velocity = zeros(z.x.length); ;) {
      velocity = add(scale(0.9, velocity), z.g, -0.001);
      yield (z = pointOf(problem, add(z.x, velocity)));
    }
  },

  // Both moments as sums over all gradients so far.
  *adam(problem) {
    let z = pointOf(problem, problem.start);
    const gradients = [];
    const moment = (i, decay, power) =>
      gradients.reduce((sum, g, age) => sum + (1 - decay) * decay ** age * g[i] ** power, 0) /
      (1 - decay ** gradients.length);
    for (;;) {
      gradients.unshift(z.g);
      yield (z = pointOf(
        problem,
        z.x.map((a, i) => a - (0.01 * moment(i, 0.9, 1)) / (Math.sqrt(moment(i, 0.999, 2)) + 1e-8)),
      ));
    }
  },

  *nesterov(problem) {
    let z = pointOf(problem, problem.start);
    for (let t = 1, w = z.x; ;) {
      const u = add(z.x, z.g, -0.001);
      if (dot(z.g, subtract(u, w)) > 0) [t, w] = [1, z.x];
      const next = (1 + Math.sqrt(1 + 4 * t * t)) / 2;
      yield (z = pointOf(problem, add(u, subtract(u, w), (t - 1) / next)));
      [t, w] = [next, u];
    }
  },

  bb_gll: (problem, search = SEARCHES.gll(problem)) =>
    spectral(problem, search, (a) => Math.min(1e10, Math.max(1e-10, a))),
  spg: (problem, search = SEARCHES.gll(problem)) => spectral(problem, search, (a) => a),

  // The inverse Hessian as an explicit matrix.
  *modified_lbfgs(problem, search) {
    let z = pointOf(problem, problem.start);
    const pairs = [];
    for (;;) {
      const [lastS, lastY] = pairs.at(-1) ?? [];
      const gamma = lastS ? dot(lastS, lastY) / dot(lastY, lastY) : 1 / norm(z.g);
      let H = identity(z.x.length).map((unit) => scale(gamma, unit));
      for (const [s, y] of pairs.slice(-5)) {
        const [rho, Hy] = [1 / dot(s, y), times(H, y)];
        H = plusOuter(plusOuter(plusOuter(H, -rho, s, Hy), -rho, Hy, s), rho + rho * rho * dot(y, Hy), s, s);
      }
      const next = search(z, scale(-1, times(H, z.g)));
      const [s, y] = stepOf(z, next);
      const u = add(y, s, Math.max(0, 2 * (z.f - next.f) + dot(add(z.g, next.g), s)) / dot(s, s));
      if (dot(s, u) > 0) pairs.push([s, u]);
      yield (z = next);
    }
  },

  steihaug: (problem) =>
    trustRegion(
      problem,
      0.1,
      (z) => (v) => problem.product(z.x, v),
      () => {},
    ),

  sr1_trust(problem) {
    let B = identity(problem.start.length);
    const learn = (p, y) => {
      const u = subtract(y, times(B, p));
      if (Math.abs(dot(u, p)) > 1e-8 * norm(u) * norm(p)) B = plusOuter(B, 1 / dot(u, p), u, u);
    };
    return trustRegion(problem, 1e-4, () => (v) => times(B, v), learn);
  },

  *anderson(problem, _, m = 5) {
    let z = pointOf(problem, problem.start);
    const n = z.x.length;
    for (let pairs = []; ;) {
      const [S, Y] = [0, 1].map((side) => pairs.slice(-m).map((pair) => pair[side]));
      const c = solve(Y, z.g);
      let next = pointOf(problem, add(subtract(z.x, times(S, c, n)), subtract(z.g, times(Y, c, n)), -0.001));
      if (!(next.f <= z.f)) [pairs, next] = [[], pointOf(problem, add(z.x, z.g, -0.001))];
      pairs.push(stepOf(z, next));
      yield (z = next);
    }
  },

  // The 2 by 2 system by Cramer's rule.
  *subspace_cg(problem, search = SEARCHES.zhang_hager(problem)) {
    let z = pointOf(problem, problem.start);
    for (let streak = 0, s, y; ;) {
      const { g } = z;
      let d = scale(-1 / largest(g), g);
      if (s && dot(s, y) > 0 && streak++ < 4 * g.length) {
        const rho = (1.5 * dot(y, y) * dot(g, g)) / dot(s, y);
        const determinant = rho * dot(s, y) - dot(g, y) ** 2;
        const [mu, nu] = [
          dot(g, y) * dot(g, s) - dot(s, y) * dot(g, g),
          dot(g, y) * dot(g, g) - rho * dot(g, s),
        ];
        d = add(scale(mu / determinant, g), s, nu / determinant);
      } else streak = 0;
      const next = search(z, d);
      [s, y] = stepOf(z, next);
      yield (z = next);
    }
  },

  // As a least-squares problem with n more rows, not by the normal equations.
  *marquardt(problem) {
    let z = pointOf(problem, problem.start);
    const n = z.x.length;
    for (let mu = 1; ;) {
      const tall = problem
        .jacobian(z.x)
        .map((column, j) => [...column, ...scale(Math.sqrt(mu), identity(n)[j])]);
      const trial = pointOf(problem, subtract(z.x, solve(tall, [...z.residuals, ...zeros(n)])));
      mu = trial.f < z.f ? mu / 3 : 2 * mu;
      if (trial.f < z.f) yield (z = trial);
    }
  },
};
