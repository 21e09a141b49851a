/** What "New Experiment" writes. The lines are short, since the results take half of the window. */

const objective = `# Change the formula, and save.

objective mine {
  var x = -1.2
  var y = 1
  minimize 100*(y - x^2)^2 + (1 - x)^2
}
`;

const comparison = `# Four problems and four methods.
# A list is a sweep.

objective chain(n = 10) {
  var x[n] = 0
  let stretch(i) = x[i+1] - x[i] - 1
  minimize x[1]^2 + sum(stretch(i)^2 for i in 1..n-1)
  optimum 0
}

experiment compare {
  problems chain(n = [10, 100]), rosenbrock, wood
  methods lbfgs(m = [3, 10]), hz, prp_plus
  stop when norm_inf(g) <= 1e-6
}
`;

const method = `# The direction is -g + beta*d.
# Hover over g, y, s or d to see
# what it is. To run it, click
# Compare, just below.

method mine(t = 0.1) {
  beta = max(dot(g, y - t*s)/dot(d, y), 0)
}
`;

export const TEMPLATES = { objective, comparison, method };
