import { describe, expect, it } from 'vitest';
import { Arena } from '../../../src/wasm/arena';
import { run } from '../auto/support';
import { fitted, near, withTable } from './tables';

const y = [14, 9, 11, 4, 5, 0, 2, 0, 1, 0];
const n = [14, 12, 20, 10, 15, 8, 20, 0, 25, 9];
const table = {
  x: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
  y,
  n,
  p: y.map((k, i) => (n[i] ? k / n[i] : '')),
  w: [1, 2, 1, 3, 1, 2, 1, 1, 2, 1],
  g: [...'ABABABABAB'],
  u: [1, 0, 3, 2, 6, 4, 9, 6, 12, 11],
};
const LOG = 'var a var b fit d.y to exp(a + b*d.x) with family = poisson';
const logit = (observed: string, family = 'binomial(d.n)') =>
  `var a var b fit ${observed} to expit(a + b*d.x) with family = ${family}`;

// The coefficients, their errors, the deviance, the AIC and the degrees of freedom of R's glm.
// prettier-ignore
const R = {
  'y ~ x, poisson': [[2.755848415, -0.4100549851], [0.1969398346, 0.07235909419], 10.68573967, 38.83917184, 8],
  'y ~ x, poisson, weights = w, subset = x > 0': [[2.793717351, -0.4444219979], [0.2470158879, 0.08166377757], 14.83673368, 51.08644683, 7],
  'y ~ g + x - 1, poisson': [[2.890970542, 2.340935744, -0.3815234062], [0.2053506364, 0.3309201773, 0.07158289919], 7.819166651, 37.97259882, 7],
  'u ~ x, poisson("identity")': [[0.4874745436, 1.091672324], [0.6012307134, 0.1992558313], 7.503946553, 42.33122941, 8],
  'cbind(y, n - y) ~ x, binomial': [[2.042302311, -0.7592858446], [0.4549457585, 0.1309257606], 7.775075656, 28.26189003, 7],
  'cbind(y, n - y) ~ x, binomial("probit")': [[1.174414473, -0.4255396846], [0.249905082, 0.06617512594], 8.387037926, 28.8738523, 7],
  'I(y > 2*w) ~ x, binomial': [[4.529163698, -1.295437098], [3.18559528, 0.8450924132], 5.013792277, 9.013792277, 8],
};

describe('a family', () => {
  // prettier-ignore
  it.each([
    ['y ~ x, poisson', LOG, 'auto'],
    ['y ~ x, poisson, weights = w, subset = x > 0', `${LOG}, weight = d.w where d.x > 0`, 'auto'],
    ['y ~ g + x - 1, poisson', 'var a[d.g] var b fit d.y to exp(a[d.g] + b*d.x) with family = poisson', 'auto'],
    ['u ~ x, poisson("identity")', 'var a = -9 var b = 1 fit d.u to a + b*d.x with family = poisson', 'levenberg_marquardt'],
    ['cbind(y, n - y) ~ x, binomial', logit('d.y'), 'auto'],
    ['cbind(y, n - y) ~ x, binomial', logit('d.y/d.n'), 'levenberg_marquardt'],
    ['cbind(y, n - y) ~ x, binomial', logit('d.p'), 'lbfgs'],
    ['cbind(y, n - y) ~ x, binomial', logit('d.p', 'binomial, weight = d.n'), 'lbfgs'],
    ['cbind(y, n - y) ~ x, binomial("probit")', 'var a var b fit d.y to erfc(-(a + b*d.x)/sqrt(2))/2 with family = binomial(d.n)', 'auto'],
    ['I(y > 2*w) ~ x, binomial', logit('if d.y > 2*d.w then 1 else 0', 'binomial'), 'auto'],
  ])('gives what glm(%s) does, as %s', (call, body, method) => {
    const { status, x, standardErrors, f, fit, uncertainty } = fitted(table, body, method);
    const [values, errors, deviance, aic, degreesOfFreedom] = R[call];
    expect([status, x, standardErrors]).toEqual(['converged', near(values, 1e-5), near(errors, 1e-5)]);
    expect([f, fit.deviance, fit.aic]).toEqual(near([deviance, deviance, aic], 1e-8));
    expect(fit).toMatchObject({ degreesOfFreedom, warnings: [] });
    expect(uncertainty.quantile).toBeCloseTo(1.959964, 6);
  });

  it('has the deviance residuals of R, and the proportions on the scale of the model', () => {
    const arena = new Arena();
    const x = arena.allocate(2);
    arena.view(x, 2).set(R['y ~ x, poisson'][0]);
    const [counts, shares] = [LOG, logit('d.y')].map((body) => withTable(table, body)(arena).fits()[0]);
    expect([...counts.residuals(x).slice(0, 6)]).toEqual(
      near([-0.44566655, -0.45702169, 1.4232948, -0.28540793, 1.020326, -2.012465]),
    );
    expect([shares.observed.name, ...shares.observed.values.slice(0, 3)]).toEqual(['y/n', 1, 0.75, 0.55]);
  });

  it('serves a model that is the same in every row', () => {
    const { x, standardErrors } = fitted(table, 'var mean_count fit d.y to mean_count with family = poisson');
    expect([...x, ...standardErrors]).toEqual(near([4.6, Math.sqrt(0.46)]));
  });

  it('ends on the edge of the range if the best mean is 0 there, and says so', () => {
    const counts = { x: [0, 1, 2, 3, 4], y: [0, 0, 1, 5, 9] };
    const { status, x, fit } = fitted(counts, 'var a var b fit d.y to a + b*d.x with family = poisson');
    expect([status, x]).toEqual(['converged', [expect.closeTo(0, 7), expect.closeTo(1.5, 7)]]);
    expect(fit.warnings[0]).toMatch(/^The best mean in row 1 is 0, at the edge/);
  });

  it('names the row whose count the model cannot give', () => {
    const outcome = fitted(table, 'var b fit d.y to b*d.x with family = poisson');
    expect(outcome).toMatchObject({ status: 'undefined', f: Infinity });
    expect(outcome.message).toMatch(/in row 1, the model on line 3 gives a mean of 0 for a count of 14/);
    expect(outcome.uncertainty).toBeUndefined();
  });

  it('has no finite estimate for data that the model separates', () => {
    const outcome = fitted({ x: [1, 2, 3, 4, 5, 6], y: [0, 0, 0, 1, 1, 1] }, logit('d.y', 'binomial'));
    expect(outcome).toMatchObject({ status: 'stalled', runaway: ['a', 'b'] });
  });

  it('takes bounds and batches', () => {
    // With b held, the fitted counts add up to the observed ones.
    const a = Math.log(46 / table.x.reduce((sum, t) => sum + Math.exp(-0.3 * t), 0));
    expect(fitted(table, `${LOG} subject to b >= -0.3`).x).toEqual(near([a, -0.3]));
    const started = withTable(table, LOG.replace('var a var b', 'var a = 2 var b = 0'));
    const { f } = run(started, 'adam(batch = 5, rate = 0.01)', { limits: { iterations: 3000 } });
    expect(f).toBeCloseTo(10.686, 0);
  });

  it.each([
    ['fit d.y to a with family = poisson', /^Overdispersion: the counts have 5\.6 times the variance/],
    ['fit d.u/4 to a*(1 + d.x) with family = poisson', /^Row 1 has 0\.25, which is no whole count/],
    [
      'fit d.x%2 to a with family = binomial(9)',
      /^Each value is 0 or 1, and is taken as a number of successes/,
    ],
    ['fit d.n to expit(a) with family = binomial(d.n)', /^Every trial is a success/],
    ['fit d.p to a with family = binomial', /^Row 2 has 0\.75, which is no proportion of 1 trial\./],
    ['fit d.y to a with family = binomial(d.n), weight = d.n', /^The weights are the trials/],
  ])('warns of %s', (body, warning) => {
    expect(fitted(table, `var a = 0.5 ${body}`).fit.warnings).toContainEqual(expect.stringMatching(warning));
  });

  it('takes a table of frequencies for no overdispersion', () => {
    // Deaths by horse kick (von Bortkiewicz 1898).
    const kicks = { deaths: [0, 1, 2, 3, 4], years: [109, 65, 22, 3, 1] };
    const { x, fit } = fitted(kicks, 'var a = 1 fit d.deaths to a with family = poisson, weight = d.years');
    expect([x, fit.warnings]).toEqual([near([0.61]), []]);
  });

  it.each([
    ['d.y - 3 to a with family = poisson', 'not negative, but in row 6 it is -3'],
    ['d.y to a with family = binomial(12)', 'above the 12 trials, but in row 1 it is 14'],
    ['d.y/2 to a with family = binomial(d.n)', 'from 0 to 1, but in row 1 it is 7'],
    [
      'd.y + 1.5 to a with family = binomial(20)',
      'must be whole, unless all are proportions from 0 to 1, but in row 1',
    ],
    ['d.y to a with family = binomial(d.n + 0.5)', 'trials must be whole, and not negative, but in row 1'],
    ['d.y to a with family = binomial(a)', 'The number of trials cannot depend on the unknowns'],
    ['d.y to a with family = gamma', 'A family is poisson'],
    [
      'd.y to a with family = poisson, sigma = 1',
      "A family gives each row its variance, so it takes no 'sigma'",
    ],
    ['d.y to a with loss = huber, family = poisson', 'A loss cannot go with a family'],
    ['d.u to a fit d.y to a with family = poisson', 'This fit is added to a deviance'],
  ])('refuses fit %s', (fit, message) => {
    expect(() => withTable(table, `var a fit ${fit}`)(new Arena())).toThrow(message);
  });
});
