/** Well-typed methods at random. Every value that a program keeps has a say in where it moves. */

const KINDS = ['number', 'vector', 'short', 'matrix', 'point', 'condition'];

/** `short` is a vector of three numbers. `numbers` and `vectors` are histories. */
export function randomProgram(random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const chance = (share) => random() < share;
  const repeat = (most, make) => Array.from({ length: 1 + Math.floor(random() * most) }, make);
  let count = 0;
  const fresh = (stem) => `${stem}${++count}`;
  const functions = [];
  const texts = [];

  /** `scope` holds the visible names, the loop indices up to 3, and whether the iteration is seen. */
  function expression(kind, depth, scope) {
    const [N, V, U, M, P, C] = KINDS.map((inner) => () => expression(inner, depth - 1, scope));
    const named = (wanted) => scope.names.filter((one) => one.kind === wanted).map(({ name }) => name);
    const index = () => pick([...scope.indices, '1', '2', '3']);
    const own = named(kind);
    if (depth <= 0 || chance(0.15)) {
      const given = scope.inMethod
        ? {
            number: ['f', 'k', 'a', 'n'],
            vector: ['x', 'g', 's', 'y'],
            condition: ['k > 1', 'flag', 'form == second'],
          }
        : {};
      const plain = {
        number: () => pick([...scope.indices, '2', '0.5', (3 * random()).toFixed(2)]),
        vector: () => pick(named('vector')),
        short: () => `[${N()}, 1, ${N()}]`,
        matrix: () => `outer(${V()}, ${V()})`,
        point: () => `at(${V()}/9)`,
        condition: () => `${N()} < ${N()}`,
      }[kind];
      const names = [...own, ...own, ...(given[kind] ?? [])];
      return names.length > 0 && (kind === 'vector' || chance(0.8)) ? pick(names) : plain();
    }
    const [H, S] = [pick(named('numbers')), pick(named('vectors'))];
    const i = fresh('i');
    const over = (inner) => expression(inner, depth - 1, { ...scope, indices: [...scope.indices, i] });
    const callable = functions.filter((one) => one.kind === kind && (scope.inMethod || !one.inMethod));
    const calls = callable.map(
      (one) => () => `${one.name}(${one.parameters.map((p) => expression(p, depth - 1, scope)).join(', ')})`,
    );
    const forms = {
      number: [
        () => `(${N()} ${pick(['+', '-', '*'])} ${N()} ${pick(['+', '-', '*'])} ${N()})`,
        () => `(${N()}/(1 + (${N()})^2))`,
        () => `${pick(['sin', 'tanh', 'abs', 'atan', '-cos'])}(${N()})`,
        () => `${pick(['min', 'max', 'hypot'])}(${N()}, ${N()})`,
        () => `dot(${V()}, ${V()})`,
        () => `dot(${U()}, ${U()})`,
        () => `${pick(['norm', 'norm_inf', 'min', 'max', 'sum', 'mean', 'len'])}(${pick([V, U])()})`,
        () => `(${pick([V, U])()})[${index()}]`,
        () => `(${M()})[${index()}, ${index()}]`,
        () => `(${P()}).f`,
        () => `${pick(['min', 'max', 'mean'])}(${over('number')} for ${i} in ${pick(['1..3', '2..3'])})`,
        () =>
          `${pick(['sum', 'prod'])}(${over('number')} for ${i} in ${pick(['1..3', '3..1 step -2', `2..${index()}`])})`,
        H &&
          (() =>
            `(if len(${H}) > 0 then ${pick([`max(${H})`, `min(${H})`, `mean(${H})`, `${H}[1]`, `${H}[len(${H})]`])} else ${N()})`),
        S && (() => `sum(${i}*dot(${S}[${i}], ${pick([V, () => `${S}[1]`])()}) for ${i} in 1..len(${S}))`),
      ],
      vector: [
        () => `(${V()} ${pick(['+', '-'])} ${N()}*${V()})`,
        () => `(${V()}/(1 + abs(${N()})) - ${V()})`,
        () => `(-${V()})`,
        () => `each(${V()}*${V()} + ${N()})`,
        () => `each(${pick(['tanh', 'abs', 'sin'])}(${V()}) + max(${V()}, ${N()}))`,
        () => `each(if ${V()} > ${N()} then ${V()} else ${N()})`,
        () => `each(soft(${V()}, ${N()}))`,
        () => `(${M()}*${V()})`,
        () => `(${M()})[${index()}]`,
        () => `diagonal(${M()})`,
        () => `(${P()}).${pick(['x', 'g'])}`,
        () => `solve(stable(${M()}), ${V()})`,
        () => `sum(${over('vector')} for ${i} in 1..2)`,
        () => `project(${V()})`,
        scope.inMethod && (() => `hessian(${V()})`),
        S && (() => `sum(${S})`),
        S && (() => `(${S}*(transpose(${S})*${V()}))`),
        S && (() => `(if len(${S}) > 0 then ${S}[${pick(['1', `len(${S})`])}] else ${V()})`),
        S && (() => `(${S}*solve(transpose(${S})*${S} + identity, transpose(${S})*${V()}))`),
      ],
      short: [
        () => `[${N()}, ${N()}, ${N()}]`,
        () => `(${U()} - ${N()}*${U()})`,
        () => `each(${U()}*${U()})`,
        () => `([${U()}, ${U()}, ${U()}]*${U()})`,
        () => `([${V()}, ${V()}, ${V()}]*${V()})`,
        () => `solve([[4, tanh(${N()}), 1], [0, -3, 1], [1, 1, 5]], ${U()})`,
      ],
      matrix: [
        () => `outer(${V()}, ${V()})`,
        () => `diagonal(${V()})`,
        () => `transpose(${M()})`,
        () => `(${M()} ${pick(['+', '-'])} ${M()}/3)`,
        () => `(${M()}*${M()})`,
        () => `(${N()}*${M()} + ${N()}*identity)`,
        scope.inMethod && (() => `(hessian + ${M()})`),
        S && (() => `(${S}*transpose(${S}))`),
      ],
      point: [() => `at(each(tanh(${V()})))`],
      condition: [
        () => `${N()} ${pick(['<', '>', '<=', '>='])} ${N()}`,
        () => `(${C()} ${pick(['and', 'or'])} ${C()})`,
        () => `(not ${C()})`,
        () => `finite(${N()})`,
        () => `sound(${V()})`,
        () => `definite(stable(${M()}) - ${N()}*identity)`,
      ],
    }[kind];
    const either = () =>
      `(if ${C()} then ${expression(kind, depth - 1, scope)} else ${expression(kind, depth - 1, scope)})`;
    return pick([...forms.filter(Boolean), ...calls, ...calls, either])();
  }

  /** Keeps what is stored near 1, so that nothing overflows. */
  function tame(kind, scope, depth = 2) {
    const text = expression(kind, depth, scope);
    if (kind === 'matrix') return `shrunk(${text})`;
    if (kind === 'number') return `atan(${text})`;
    return kind === 'vector' || kind === 'short' ? pick([`each(atan(${text}))`, `unit(${text})`]) : text;
  }

  function block(depth, outer, { returns = '', inLoop = false, steers = false }) {
    const scope = { ...outer, names: [...outer.names] };
    const inner = (more = {}, within = scope) =>
      `{ ${block(depth - 1, within, { returns, inLoop, steers, ...more }).text} }`;
    const writable = (...kinds) =>
      pick(scope.names.filter((one) => one.writable && kinds.includes(one.kind)));
    const declare = (keyword, kind, heading, value) => {
      const name = fresh('v');
      scope.names.push({ name, kind, writable: keyword === 'var' });
      return `${keyword} ${name}${heading} = ${value}`;
    };
    const condition = () => expression('condition', 1, scope);
    const index = () => pick([...scope.indices, '1', '3']);
    const statement = () => {
      const [kind, i] = [pick(KINDS), fresh('i')];
      const indexed = { ...scope, indices: [...scope.indices, i] };
      const [any, array, matrix, history] = [
        writable(...KINDS),
        writable('vector', 'short'),
        writable('matrix'),
        writable('numbers', 'vectors'),
      ];
      const assign = any && (() => `${any.name} = ${tame(any.kind, scope)}`);
      const push =
        history &&
        (() => `push ${tame(history.kind === 'numbers' ? 'number' : 'vector', scope)} to ${history.name}`);
      const forms = [
        () => declare(pick(['let', 'var']), kind, '', tame(kind, scope)),
        () => declare('var', 'short', `[${i} in 1..3]`, tame('number', indexed)),
        assign,
        assign,
        assign,
        push,
        push,
        array && (() => `${array.name}[${index()}] = ${tame('number', scope)}`),
        matrix && (() => `${matrix.name}[${index()}, ${index()}] = ${tame('number', scope)}`),
        matrix && (() => `${matrix.name}[${index()}] = ${tame('vector', scope)}`),
        inLoop && (() => `if ${condition()} { break }`),
        returns && (() => `if ${condition()} { return ${tame(returns, scope)} }`),
        steers && (() => `if ${condition()} and k % 3 == 2 { restart }`),
        steers && (() => `if ${condition()} { move x - 0.01*${tame('vector', scope)} }`),
        depth > 0 &&
          (() =>
            `if ${condition()} ${inner()}${chance(0.3) ? ` else if ${condition()} ${inner()}` : ''}${chance(0.5) ? ` else ${inner()}` : ''}`),
        depth > 0 &&
          (() =>
            `for ${i} in ${pick(['1..3', '3..1 step -1', `1..${index()} - 1`])} ${inner({ inLoop: true }, indexed)}`),
        depth > 0 &&
          (() =>
            `var ${i} = 0  while ${i} < 2 and ${condition()} { ${i} = ${i} + 1  ${inner({ inLoop: true }).slice(2)}`),
      ];
      return pick(forms.filter(Boolean))();
    };
    return { text: repeat(4, statement).join('\n    '), scope };
  }

  function declareFunction(outer) {
    const parameters = ['vector', ...repeat(2, () => pick(KINDS))];
    const own = parameters.map((kind) => ({ name: fresh('p'), kind }));
    const scope = { ...outer, names: [...outer.names.map((one) => ({ ...one, writable: false })), ...own] };
    const [name, kind] = [fresh('fn'), pick(['number', 'vector', 'matrix'])];
    const body = chance(0.6) && block(1, scope, { returns: kind });
    // It reads a whole vector, so that `each` does not apply it to components.
    const result = (within) => `${tame(kind, within)}*n/len(${own[0].name})`;
    const text = body ? `{ ${body.text}\n    return ${result(body.scope)} }` : `= ${result(scope)}`;
    functions.push({ name, kind, parameters, inMethod: outer.inMethod });
    return `let ${name}(${own.map((one) => one.name).join(', ')}) ${text}`;
  }

  texts.push(...repeat(2, () => declareFunction({ names: [], indices: [], inMethod: false })));
  const state = { names: [], indices: [], inMethod: true };
  const variables = ['vector', ...repeat(5, () => pick([...KINDS, 'numbers', 'vectors', 'vectors']))].map(
    (kind) => {
      const name = fresh('state');
      const value = KINDS.includes(kind) ? tame(kind, state, 1) : `history(${pick(['1', '2', 'm'])})`;
      state.names.push({ name, kind, writable: true });
      return `var ${name} = ${value}`;
    },
  );
  if (chance(0.5)) variables.push(declareFunction(state));
  const before = block(2, state, { steers: true });
  const effects = before.scope.names.map(
    ({ name, kind }) =>
      ({
        number: `${name}*x`,
        vector: name,
        short: `dot(${name}, [1, -2, 3])*x`,
        matrix: `${name}*x`,
        point: `unit(${name}.g)`,
        condition: `(if ${name} then x else s)`,
        numbers: `sum(j*${name}[j] for j in 1..len(${name}))*x`,
        vectors: `sum(j*dot(${name}[j], x) for j in 1..len(${name}))*x`,
      })[kind],
  );
  const pushes = state.names
    .filter(({ kind }) => !KINDS.includes(kind))
    .map(({ name, kind }) => `push ${kind === 'numbers' ? 'atan(f)' : 'unit(g)'} to ${name}`);
  return `let soft(v, t) = sign(v)*max(abs(v) - abs(t), 0)
let sound(v) = finite(v) and len(v) > 0
let unit(v) = v/(1 + norm(v))
let shrunk(A) = A/(1 + sum(norm(A[j]) for j in 1..len(A)))
let stable(A) = shrunk(A + transpose(A)) + 2*identity
${texts.join('\n')}
method random(a = 0.3, m = 3, flag = ${chance(0.5)}, form = ${pick(['first', 'second'])} in [first, second]) {
  ${variables.join('\n  ')}
  iterate {
    ${before.text}
    move x - 0.05*unit(${effects.join(' + ')})
    ${block(1, before.scope, { steers: true }).text}
    ${pushes.join('\n    ')}
  }
}
`;
}
