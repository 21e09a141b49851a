import { describe, expect, it } from 'vitest';
import { fitted, near } from './tables';

describe('sets of rows that scatter unequally', () => {
  const t = Array.from({ length: 40 }, (_, i) => i);
  const g = t.map((i) => (i % 2 ? 'loud' : 'quiet'));
  const warnings = (ratio: number, body: string) =>
    fitted({ t, g, y: t.map((i) => i + Math.sin(i * i) * (i % 2 ? ratio : 1) * 0.01) }, body).fit.warnings;
  const split = (loud = '', quiet = '') =>
    `var a = 1 fit d.y to a*d.t where d.g == "loud" ${loud}\nfit d.y to a*d.t where d.g == "quiet" ${quiet}`;

  it('are named, by their lines or their groups', () => {
    expect(warnings(100, split()).slice(-1)).toEqual([
      expect.stringMatching(
        /^The residuals of the fit on line 3 are \d+ times those of the fit on line 4.*sigma/,
      ),
    ]);
    expect(warnings(100, 'var a[d.g] = 1 fit d.y to a[d.g]*d.t')).toEqual([
      expect.stringMatching(/^The residuals of loud are \d+ times those of quiet/),
    ]);
  });

  it('are not warned of for a small difference, or once it is allowed for', () => {
    expect(warnings(1.5, split())).toEqual([]);
    expect(warnings(100, split('with sigma = 0.7', 'with sigma = 0.007'))).toEqual([]);
    expect(warnings(100, split('with weight = 1e-4'))).toEqual([]);
  });
});

it.each(['exp(-(t/a)^b)', 'exp(-t/a - (t/b)^2)', 'erfc((log(t) - a)/b)/2', '1/(1 + exp((log(t) - a)*b))'])(
  'an interval that ends at Inf gives what a far end does, for %s',
  (alive) => {
    const [open, far] = ['Inf', 1e30].map((end) =>
      fitted(
        { after: [0, 1, 2, 4, 8], before: [1, 2, 4, 8, end], count: [4, 9, 15, 11, 6] },
        `var a = 3 var b = 2 let alive(t) = ${alive}
         maximize sum(d.count[i]*log(alive(d.after[i]) - alive(d.before[i])) for i in 1..rows(d))`,
      ),
    );
    expect([open.status, ...open.x, ...open.standardErrors]).toEqual([
      'converged',
      ...near([...far.x, ...far.standardErrors]),
    ]);
  },
);
