/** Any text, as ASCII that pdflatex sets with no extra package or font encoding. */

const GREEK =
  'α alpha β beta γ gamma δ delta ε varepsilon ϵ epsilon ζ zeta η eta θ theta ϑ vartheta ι iota κ kappa λ lambda ' +
  'μ mu µ mu ν nu ξ xi π pi ρ rho σ sigma ς varsigma τ tau υ upsilon φ varphi ϕ phi χ chi ψ psi ω omega ' +
  'Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega';
const OPERATORS =
  '× times · cdot ≤ leq ≥ geq ≠ neq ≈ approx ± pm ∞ infty ∇ nabla ∂ partial → rightarrow ← leftarrow √ surd ' +
  '∈ in ℓ ell ‖ Vert';
const SPECIAL_LETTERS = 'ß ss æ ae Æ AE œ oe Œ OE ø o Ø O ł l Ł L ı i † dag ‡ ddag § S … dots';
const LOOK_ALIKES = 'Α A Β B Ε E Ζ Z Η H Ι I Κ K Μ M Ν N Ο O Ρ P Τ T Χ X ο o';

function pairs(list: string, write: (name: string) => string): [string, string][] {
  return [...list.matchAll(/(\S+) (\S+)/g)].map(([, character, name]) => [character, write(name)]);
}

function scripts(characters: string, operator: string): [string, string][] {
  return [...characters].map((character, at) => [
    character,
    `\\ensuremath{{}${operator}{${'0123456789+-'[at]}}}`,
  ]);
}

const REPLACEMENTS = new Map<string, string>([
  ...pairs(`${GREEK} ${OPERATORS}`, (name) => `\\ensuremath{\\${name}}`),
  ...pairs(SPECIAL_LETTERS, (name) => `\\${name}{}`),
  ...pairs(LOOK_ALIKES, (letter) => letter),
  ...pairs(
    '\\ backslash ~ asciitilde ^ asciicircum < less > greater | bar ` asciigrave ° degree',
    (name) => `\\text${name}{}`,
  ),
  ...pairs('½ onehalf ¼ onequarter ¾ threequarters', (name) => `\\text${name}{}`),
  ...pairs("– -- — --- “ `` ” '' \" '' ‘ ` ’ ' − \\ensuremath{-}", (written) => written),
  ...scripts('₀₁₂₃₄₅₆₇₈₉₊₋', '_'),
  ...scripts('⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻', '^'),
  ...[...'&%$#_{}'].map((character): [string, string] => [character, `\\${character}`]),
  // At the start of a row these would be read as arguments of the line break before it.
  ...[...'[]*'].map((character): [string, string] => [character, `{${character}}`]),
]);

const ACCENTS = new Map(
  pairs(
    '\u0300 ` \u0301 \' \u0302 ^ \u0303 ~ \u0304 = \u0306 u \u0307 . \u0308 " \u030a r \u030b H \u030c v \u0327 c',
    (command) => command,
  ),
);

function escapeCharacter(character: string): string {
  const replacement = REPLACEMENTS.get(character);
  if (replacement !== undefined) return replacement;
  if (/[\s\p{Cc}]/u.test(character)) return ' ';
  if (character <= '~') return character;
  const [base, ...marks] = character.normalize('NFKD');
  if (base !== character) {
    const accent = ACCENTS.get(marks[0]);
    if (accent && /[a-z]/i.test(base)) return `\\${accent}{${base}}`;
    return [base, ...marks.filter((mark) => !/\p{M}/u.test(mark))].map(escapeCharacter).join('');
  }
  // The standard fonts have no glyph for it; its code point keeps two such labels apart.
  return `{[}U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}{]}`;
}

export function escapeLatex(text: string): string {
  // The quote before the name of a group opens.
  return [...text.normalize('NFC').replace(/(?<=\[|", )"/g, '“')]
    .map((character, at, all) =>
      character === '-' && all[at + 1] === '-' ? '-{}' : escapeCharacter(character),
    )
    .join('');
}
