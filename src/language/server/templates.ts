import type { Keyword, StatementLevel } from '../statements';

/** What completion inserts for a statement, where that is more than its keyword and a space. */
export const TEMPLATES: Partial<Record<Keyword, string>> = {
  import: 'import "$1"',
  objective:
    'objective ${1:name}(n = ${2:10}) {\n\tvar x[n] = ${3:0}\n\tminimize ${0:sum((x[i] - i)^2 for i in 1..n)}\n}',
  method:
    'method ${1:name} {\n\tbeta = ${2:dot(g, y) / dot(d, y)}\n\trestart when ${0:abs(dot(g, g_prev)) >= 0.2 * dot(g, g)}\n}',
  experiment: 'experiment ${1:name} {\n\tproblems ${2:rosenbrock}\n\tmethods ${0:lbfgs, hz}\n}',
  suite: 'suite ${1:name} = [$0]',
  data: 'data ${1:obs} = csv("$2")',
  require: 'require ${1:n >= 2}, "${2:n must be at least 2}"',
  subject: 'subject to ',
  fit: 'fit ${1:obs.y} to ${0:a*obs.x + b}',
  equation: 'equation $1 == ${0:0}',
  project: 'project(v) = ${0:v/max(1, norm(v))}',
  prox: 'prox(v, t) = ${0:max(0, 1 - t/norm(v))*v}',
  handles: 'handles constraints',
  report: 'report ${1:name} = $0',
  iterate: 'iterate {\n\t$0\n}',
  first_step: 'first_step = ',
  accelerate: 'accelerate = ',
  beta: 'beta = ',
  direction: 'direction = ',
  restart: 'restart when ${1:abs(dot(g, g_prev)) >= 0.2 * dot(g, g)}',
  stop: 'stop when ${1:norm_inf(g) <= 1e-6}',
  seeds: 'seeds ${0:10}',
  starts: 'starts ${1:declared}, ${0:random(count = 20)}',
};

export const SEARCH_TEMPLATE =
  'search ${1:name}(c = 1e-4) {\n\titerate {\n\t\tvar z = trial(alpha)\n\t\twhile ${0:z.f > f + c*z.alpha*dot(g, d)} { z = trial(z.alpha/2) }\n\t\treturn z\n\t}\n}';

export function templateOf(keyword: Keyword, place: StatementLevel): string | undefined {
  return keyword === 'search' && place === 'file' ? SEARCH_TEMPLATE : TEMPLATES[keyword];
}

export const ACTION_TEMPLATES: Partial<Record<string, string>> = {
  if: 'if $1 {\n\t$0\n}',
  else: 'else {\n\t$0\n}',
  for: 'for ${1:i} in ${2:1..n} {\n\t$0\n}',
  while: 'while $1 {\n\t$0\n}',
  push: 'push $1 to $0',
  report: TEMPLATES.report,
  break: 'break',
  restart: 'restart',
  stall: 'stall "$0"',
};

export const EXPRESSION_TEMPLATES: Partial<Record<string, string>> = {
  sum: 'sum($0 for ${1:i} in ${2:1..n})',
  prod: 'prod($0 for ${1:i} in ${2:1..n})',
  random: 'random(count = ${1:20}, radius = ${2:0.5}, seed = ${3:1})',
  python: 'python("$1", "$2")',
  if: 'if ${1:condition} then ${2:a} else ${0:b}',
  ...Object.fromEntries(
    ['csv', 'table', 'matrix', 'image', 'sif', 'program'].map((name) => [name, `${name}("$0")`]),
  ),
};
