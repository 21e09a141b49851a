import { expect, it } from 'vitest';
import { installCurrentNode } from '../../scripts/current-node.mjs';
import { CLI, launch, runsOf } from '../cli/harness';
import { folderWith, numbersOf } from '../experiment/harness';

// Constants, defaults and arguments that a host's own `Math` would work out differently in the last bit.
const STUDY = `
objective folded(a = 10^2.5, b = exp(0.3)*sin(2.1)/log(7)) {
  var x[i in 1..6] = tanh(i/3)^1.7
  minimize sum(a*(x[i] - b*cos(i))^2 + i^0.37*cosh(x[i]) for i in 1..6)
}
objective curve {
  var a = 1
  var rate = 0.1
  minimize sum((a*exp(-rate*i) - 3*exp(-0.4*i) - sin(7*i)/50)^2 for i in 1..20)
  report half_life = log(2)/rate
}
objective fenced {
  var x = [1, 5, 5, 1]
  minimize x[1]*x[4]*(x[1] + x[2] + x[3]) + x[3]
  subject to prod(x[i] for i in 1..4) >= 25
  subject to sum(x[i]^2 for i in 1..4) == 40
  subject to 1 <= x <= 5
}
method mine(t = 0.3^1.3) { beta = max(dot(g, y - t*s)/dot(d, y), 0) }
experiment own {
  problems folded(a = [3^2.5, 10^2.5]), curve, fenced
  methods auto, mine, lbfgs, bfgs, newton
  starts random(count = 2, radius = 10^-1.5)
}
experiment standard {
  problems mgh, andrei75(n = 60)
  methods auto, hz, lbfgs, acghes
  limit iterations = 100
}`;

it('the oldest and the newest Node.js give the same bits, and share a store', async () => {
  const folder = folderWith({ 'a.nadir': STUDY });
  const runWith = async (node, ...more) =>
    runsOf(await launch(folder, node, [CLI, 'run', 'a.nadir', '--format=json', '--details', ...more]).done);
  const newest = installCurrentNode();
  const [here, there] = await Promise.all([runWith(process.execPath), runWith(newest, '--no-cache')]);
  expect(here.length).toBeGreaterThan(400);
  expect(numbersOf(there)).toEqual(numbersOf(here));
  expect((await runWith(newest)).filter(({ cached }) => !cached)).toEqual([]);
});
