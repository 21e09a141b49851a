/** What "New Experiment" writes. Each runs as it stands. */

const objective = `# Save to run. Change the formula, and save again.

objective mine {
  var x = -1.2
  var y = 1
  minimize 100*(y - x^2)^2 + (1 - x)^2
}
`;

const comparison = `# Save to run. Lists sweep: this is 2 sizes of 2 problems, each with 4 methods.

objective chain(n = 10) {
  var x[n] = 0
  minimize (x[1] - 1)^2 + sum((x[i+1] - x[i])^2 + (x[i] - 1)^4 for i in 1..n-1)
  optimum 0
}

experiment compare {
  problems chain(n = [10, 100]), ext_rosenbrock(n = [10, 100])
  methods lbfgs(m = [3, 10]), hz, prp_plus
  stop when norm_inf(g) <= 1e-6
}
`;

const method = `# The next direction is -g + beta*d. Hover over g, y or d to see what they are.
# Write your formula, then click "Compare with the standard methods".

method mine {
  beta = max(dot(g, y)/dot(d, y), 0)
  restart when abs(dot(g, g_prev)) >= 0.2*dot(g, g)
}
`;

export const TEMPLATES = { objective, comparison, method };

/** A straight line through two columns of a table that lies beside the file. */
export function fitTemplate(table: string, input: string, output: string): string {
  const column = (name: string): string => `obs[${JSON.stringify(name)}][i]`;
  return `# A straight line to begin with. Write your own model, with a var and a rough guess
# for each of its parameters, and save.

objective fit {
  data obs = csv(${JSON.stringify(table)})
  var a = 1
  var b = 0
  let model(t) = a*t + b
  let residual(i) = model(${column(input)}) - ${column(output)}
  minimize sum(residual(i)^2 for i in 1..rows(obs))
}
`;
}
