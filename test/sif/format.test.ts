import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SourceError } from '../../src/language/source-error';
import { analyze, choiceOf, describeChoice, load, sif, WHOLE, withInstance } from './support';

const CHAIN = readFileSync('examples/sif/CHAIN.SIF', 'utf8');

describe('a file with every section', () => {
  test('has its start, bounds and limits, each from the first set', () => {
    expect(load(WHOLE)).toMatchObject({
      names: ['X1', 'X2', 'X3'],
      start: [1, 2, 1],
      lower: [-1, 2, -Infinity],
      upper: [Infinity, 2, 7],
      limits: [
        [-2, 0],
        [0, Infinity],
        [0, 0],
        [0, 0],
      ],
    });
  });

  test('has the values of its formulas, and our own derivatives', () => {
    const [a, b, c] = [3, 5, 2];
    const element = (a - b) * c;
    const t = a + 3 * element - 1;
    expect(load(WHOLE, [a, b, c])).toMatchObject({
      f: 2 * a - b + (t * t) / 4 + 3 * a * a + 5 * a * c,
      g: [2 + (t / 2) * (1 + 3 * c) + 6 * a + 5 * c, -1 - (t / 2) * 3 * c, (t / 2) * 3 * (a - b) + 5 * a],
      c: [a + b - 5, c - 1, (element - 1) ** 3, 2 * (a + b) - c - 1],
    });
  });

  test('names each constraint and its line', () => {
    const line = WHOLE.split('\n').findIndex((text) => text.startsWith(' G  GE')) + 1;
    expect(load(WHOLE).origins[1]).toMatchObject({
      text: expect.stringContaining('GE'),
      file: '/P.SIF',
      line,
    });
  });

  test('takes its parameters, in the spelling of the language', () => {
    const { start, c } = load(WHOLE, [3, 5, 0, 2], 'P(N = 4, W_2 = 1)');
    expect(start).toHaveLength(4);
    expect(c[2]).toBe((2 * (3 - 5) * 2 - 1) ** 3);
    expect(() => choiceOf(WHOLE, 'P(N = 3.5)')).toThrow('N must be a whole number');
    expect(() => choiceOf(WHOLE, 'P(N = 2)')).toThrow(
      /P\(N = 2\): P.SIF, line \d+: There is no variable 'X3'/,
    );
  });

  test.each([
    ['Windows line ends and a mark', Buffer.from(`\uFEFF${WHOLE.replaceAll('\n', '  \r\n')}`)],
    ['UTF-16', Buffer.from(`\uFEFF${WHOLE}`, 'utf16le')],
  ])('is the same with %s', (_, bytes) =>
    expect({ ...load(bytes), origins: [] }).toEqual({ ...load(WHOLE), origins: [] }),
  );
});

test('free format gives the same as fixed', () => {
  const free = `NAME          P
FREE FORMAT
GROUPS;N OBJ;E C $ a comment
VARIABLES;_X OBJ 1.0 C 2.0;_Y
BOUNDS;FR B X
       UP B Y 4.0
ELEMENT TYPE;EV SQ V
ELEMENT USES;T E SQ;V E V_Y
FIXED FORMAT
GROUP USES
 E  OBJ       E         3.0
ENDATA
ELEMENTS      P
FREE FORMAT
INDIVIDUALS;T SQ;F__V*V
ENDATA`;
  expect(load(free, [5, 2])).toMatchObject({
    f: 17,
    g: [1, 12],
    c: [10],
    lower: [-Infinity, 0],
    upper: [Infinity, 4],
  });
});

test('a name is the same however its indices spell it', () => {
  const text = sif(`NAME
    IE|A||12
    IE|B||-1
    VARIABLES
    X|X(A)
    X|X1(2)
    |X12
    X|X(B)
    |X-1
    X|X(1,2)
    |X1,2
    GROUPS
    XN|F|X1(2)|1.0
    N|F|X(B)|3.0
    ENDATA`);
  expect(load(text, [5, 7, 9])).toMatchObject({ names: ['X12', 'X-1', 'X1,2'], f: 26 });
});

// The expected bounds follow the subroutine SBOUND of SIFDecode, but for the negative UP.
test.each([
  ['UP|B|X|0.0', -Infinity, 0],
  ['LO|B|X|0.0\nUP|B|X|0.0', -Infinity, 0],
  ['LO|B|X|-1.0\nUP|B|X|0.0', -1, 0],
  ['UP|B|X|2.0\nUP|B|X|0.0', 0, 0],
  ['FX|B|X|0.0', 0, 0],
  ['UP|B|X|-1.0', -Infinity, -1],
  ["UP|B|'DEFAULT'|0.0", -Infinity, 0],
  ["UP|B|'DEFAULT'|2.0\nUP|B|X|0.0", 0, 0],
  ['MI|B|X', -Infinity, 0],
  ['MI|B|X\nUP|B|X|1.0', -Infinity, 1],
  ['UP|B|X|1.0\nMI|B|X', -Infinity, 1],
  ['LO|B|X|1.0\nMI|B|X', -Infinity, Infinity],
  ["MI|B|'DEFAULT'", -Infinity, 0],
  ["UP|B|'DEFAULT'|2.0\nXM|B|'DEFAULT'", -Infinity, 0],
  ["MI|B|'DEFAULT'\nPL|B|X", -Infinity, Infinity],
])('the bounds %j give [%d, %d]', (cards, lower, upper) => {
  const loaded = load(sif(`NAME\nVARIABLES\n|X\n|Y\nBOUNDS\n${cards}\nFX|B|Y|1.0\nENDATA`));
  expect([loaded.lower[0], loaded.upper[0]]).toEqual([lower, upper]);
});

test('a default type needs no code', () => {
  const text = `NAME\nVARIABLES\n|X\nGROUPS\nN|G
    ELEMENT TYPE\nEV|CUBE|V\nELEMENT USES\n|'DEFAULT'|CUBE\nV|E|V||X
    GROUP TYPE\nGV|L2|T\nGROUP USES\n|'DEFAULT'|L2\nE|G|E\nENDATA
    ELEMENTS\nINDIVIDUALS\nT|CUBE\nF|||V*V*V\nENDATA
    GROUPS\nINDIVIDUALS\nT|L2\nF|||T*T\nENDATA`;
  expect(load(sif(text), [2]).f).toBe(64);
});

/** The value of the real parameter R after these cards. */
const parameter = (cards) =>
  load(
    sif(
      `NAME\nIE|0||0\nIE|1||1\nIE|7||7\nIE|-2||-2\nRE|R||0.0\n${cards}\nVARIABLES\n|X\nSTART POINT\nZ|S|X||R\nENDATA`,
    ),
  ).start[0];

test.each([
  ['a quotient of integers is cut toward zero', 'I/|K|7||-2\nRI|R|K', -3],
  ['IS and ID take the number first', 'IS|K|7|10\nID|K|K|20\nRI|R|K', 6],
  ['IR cuts toward zero', 'RE|T||-2.9\nIR|K|T\nRI|R|K', -2],
  ['RS and RD take the number first', 'RS|R|R|4.0\nRD|R|R|1.0', 0.25],
  ['functions', 'RF|R|SQRT|16.0\nR(|R|SQRT||R', 2],
  ['a number ends with its field', 'RE|R||1.23456789019', 1.2345678901],
  ["Fortran's spellings", 'RE|R||- 1.5+2', -150],
  ['an array, also by its expanded name', 'AE|A(1,7)||3.0\nRA|R|A1,7|1.0', 4],
  ['a name ends at its bracket', 'AE|A(1)SQ||3.0\nA=|R|A(1)', 3],
  ['a loop runs down', 'DO|I|7||1\nDI|I|-2\nRI|T|I\nR+|R|R||T\nOD|I', 16],
  ['an empty loop is skipped', 'DO|I|1||0\nRE|R||1.0\nND|', 0],
  ['ND ends all loops', 'DO|I|1||7\nDO|J|1||I\nRA|R|R|1.0\nND|\nRM|R|R|2.0', 56],
])('%s', (_, cards, value) => expect(parameter(cards)).toBe(value));

const withFormula = (cards) =>
  sif(
    `NAME\nVARIABLES\n|X\nGROUPS\nN|G|X|1.0\nGROUP TYPE\nGV|F|x\nGROUP USES\nT|G|F\nENDATA\nGROUPS\nTEMPORARIES\nI|K\nL|BIG\nINDIVIDUALS\nT|F\n${cards}\nENDATA`,
  );

test.each([
  ['F|||7/2*X + 1/2', 9],
  ['F|||7/2.*X + 2**(-1)', 10.5],
  ['F|||-X**2 + 2**3**2', 503],
  ['F|||X * -1.D1 + x', -27],
  ['F|||SIGN(2.0, -X) + MOD(-7, 4) + DIM(X, 1.0)', -3],
  ['F|||NINT(-2.5) + INT(X/2) + DBLE(1)/2', -1.5],
  ['F|||DMAX1(1.0, X, 2.0) + DSQRT(X + 1)', 5],
  ['A|K||X + 2.9\nF|||K/2', 2],
  ['A|BIG||X.GT.2.AND..NOT.1.EQ.2\nI|BIG|T|X*X\nE|BIG|T|LOG(-X)\nF|||T', 9],
  ['A|X||X + 1\nA|X||X * X\nA|D||UNSET\nF|||X', 16],
])('at 3, %j is %d', (cards, value) => {
  const { f, g } = load(withFormula(cards), [3]);
  expect(f).toBe(value);
  expect(g[0]).not.toBeNaN();
});

describe('a fault has its line', () => {
  const lineOf = (text, part) => text.split('\n').findIndex((line) => line.includes(part)) + 1;

  test.each([
    ['X3        1.0', 'X9        1.0', "no variable 'X9'"],
    ['-2.0', '-2.O', "'-2.O' is not a number"],
    [' FX B', ' FY B', "cannot begin with 'FY'"],
    ['RANGES', 'RANGS', 'not the name of a section'],
    [' UP B ', ' UP\tB ', 'has a tab'],
    ['T ** K', 'T ** (K', 'ends too soon'],
    ['T ** K', 'T ** Q', "'Q' has no value"],
    ['T ** K', 'MINE(T)', 'external Fortran'],
    [' R  TWO', ' F  MINE', 'external Fortran'],
    ['4.0', '0.0 ', 'scale 0'],
  ])('%j as %j', (old, damaged, message) => {
    const text = WHOLE.replace(old, damaged);
    const [{ related, message: found }] = analyze('import "P.SIF"', { '/P.SIF': text }).diagnostics;
    expect(found).toContain(message);
    expect(related).toMatchObject({ file: '/P.SIF', line: lineOf(WHOLE, old) });
  });

  test.each([
    ['', 'not a SIF file'],
    [WHOLE.slice(0, 400), 'cut short'],
    [WHOLE.slice(0, WHOLE.indexOf('ELEMENTS')), 'no formula'],
    [WHOLE.replace(' ND\n', ''), 'no OD or ND'],
    [WHOLE.replace(/ V {2}E {9}B.*\n/, ''), "nothing for 'B'"],
    [withFormula(`F|||${'('.repeat(40)}\nF+|||${'('.repeat(40)}`), 'The limit is'],
    [withFormula(`${'A|X||X * X + X\n'.repeat(1000)}F|||X`), 'The limit is'],
  ])('in a broken file, case %#', (text, message) => expect(() => load(text)).toThrow(message));

  test('past a limit, the refusal does not wait for the loops', () => {
    expect(() => choiceOf(CHAIN, 'P(N = 1e9)')).toThrow('passes; the limit is');
    expect(() => parameter('IE|N||100000\nDO|I|1||N\nDO|J|1||N\nRA|R|R|1.0\nND|')).toThrow(
      'steps, which is the limit',
    );
  });
});

describe('the model', () => {
  test("is Rosenbrock's chain", () => {
    const x = Array.from({ length: 30 }, (_, i) => Math.sin(i));
    const f = x
      .slice(1)
      .reduce((sum, value, i) => sum + 100 * (value - x[i] * x[i]) ** 2 + (x[i] - 1) ** 2, 0);
    expect(load(CHAIN, x, 'P(N = 30)').f).toBeCloseTo(f, 9);
  });

  test('shows its squares and its band, at 20000 unknowns', () => {
    withInstance(choiceOf(CHAIN, 'P(N = 20000)'), ({ structure }) => {
      expect(structure.squares().count).toBe(2 * 19_999);
      const { starts, items } = structure.sparsity().groups;
      expect([starts.length - 1, items.length]).toEqual([19_999, 2 * 19_999]);
    });
  });

  test('is right for groups of uneven length that share their elements', () => {
    const text =
      sif(`NAME\nIE|1||1\nIE|N||120\nVARIABLES\nDO|I|1||N\nX|X(I)\nND|\nGROUPS\nDO|I|1||N\nXN|G(I)\nND|
      ELEMENT TYPE\nEV|S|V\nELEMENT USES\nDO|I|1||N\nXT|E(I)|S\nZV|E(I)|V||X(I)\nND|\nGROUP TYPE\nGV|L2|T\nGROUP USES\nT|'DEFAULT'|L2
      DO|I|1||N\nDO|J|1||I\nRI|W|J\nZE|G(I)|E(J)||W\nND|\nENDATA
      ELEMENTS\nINDIVIDUALS\nT|S\nF|||SIN(V)\nENDATA\nGROUPS\nINDIVIDUALS\nT|L2\nF|||T*T\nENDATA`);
    const x = Array.from({ length: 120 }, (_, i) => Math.cos(i));
    let total = 0;
    const sums = x.map((value, j) => (total += (j + 1) * Math.sin(value)));
    const { f, g } = load(text, x);
    expect(f / sums.reduce((sum, value) => sum + value * value, 0)).toBeCloseTo(1, 12);
    expect(g[4] / (10 * Math.cos(x[4]) * sums.slice(4).reduce((sum, value) => sum + value))).toBeCloseTo(
      1,
      10,
    );
  });
});

test('a mutated file loads or gets a located error', { timeout: 60_000 }, () => {
  const pieces = [
    '',
    ' ',
    '0',
    '9',
    '-',
    '(',
    ')',
    '$',
    '*',
    'X',
    'Z',
    'N',
    ',',
    "'",
    '\n',
    '1D400',
    '\0',
    'é',
  ];
  const edit = fc.tuple(
    fc.constantFrom('drop', 'copy', 'type', 'type', 'field'),
    fc.nat(999),
    fc.nat(999),
    fc.constantFrom(...pieces),
  );
  let loaded = 0;
  const property = fc.property(
    fc.constantFrom(WHOLE, CHAIN),
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    (original, edits) => {
      const lines = original.split('\n').filter(Boolean);
      for (const [kind, first, second, piece] of edits) {
        const [at, other] = [first % lines.length, lines[second % lines.length]];
        const column = kind === 'field' ? [1, 4, 14, 24, 39][second % 5] : second % (lines[at].length + 1);
        const inserted = kind === 'field' ? other.slice(column, column + 10) : piece;
        if (kind === 'drop') lines.splice(at, 1);
        else if (kind === 'copy') lines.splice(at, 0, other);
        else
          lines[at] =
            lines[at].slice(0, column).padEnd(column) + inserted + lines[at].slice(column + inserted.length);
      }
      const { program, diagnostics } = analyze('import "P.SIF" experiment e { problems P }', {
        '/P.SIF': lines.join('\n'),
      });
      if (!program) return diagnostics.every(({ related }) => related.line >= 1);
      try {
        if (loaded++ % 4 === 0) describeChoice(program.experiments[0].problems[0]);
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 400 });
  expect(loaded).toBeGreaterThan(50);
});
