/**
 * Tells keywords from names, and finds where statements start. Two operands never stand side by side, so a word that
 * follows one is a keyword, and elsewhere a name. Line breaks are consulted only where both readings are errors.
 */
import { isAction, isKeyword } from '../statements';
import { endsOperand, isSymbol, isWord, lex, RESERVED, type Token } from './tokens';

/** Words that join the parts of a statement. */
const JOINERS = ['step', 'as', 'to', 'where', 'with'];
const FORMULAS = ['beta', 'β', 'direction'];
const OPTIONS = ['first_step', 'accelerate', 'restart'];
const OPERATORS = ['=', '+', '-', '*', '/', '^'];
/** Keeps the search for a `{` linear in a long statement. */
const MAX_LOOKAHEAD = 100;

type WordRole = 'name' | 'keyword' | 'first name' | 'first keyword';

/** Every token of a text from an offset on, comments included. */
export function tokenize(text: string, from = 0): Token[] {
  const tokens = lex(text, from);
  new KeywordMarker(tokens.filter(({ kind }) => kind !== 'comment')).markAll();
  return tokens;
}

class KeywordMarker {
  /** For each open brace, whether it holds actions. */
  private braces: boolean[] = [];
  /** The first token of the present statement, and how many of its brackets and `if`s are open. */
  private first?: Token;
  private brackets = 0;
  private ifs = 0;
  /** The position of the `]` of each `[`. */
  private readonly closers = new Map<number, number>();

  constructor(private readonly tokens: Token[]) {
    const open: number[] = [];
    tokens.forEach((token, i) => {
      if (isSymbol(token, '[')) open.push(i);
      else if (isSymbol(token, ']') && open.length > 0) this.closers.set(open.pop()!, i);
    });
  }

  private get inBlock(): boolean {
    return this.braces.at(-1) === true;
  }

  markAll(): void {
    this.tokens.forEach((token, i) => {
      if (token.kind === 'symbol') return this.pass(token);
      if (token.kind !== 'name') return;
      const role = RESERVED.has(token.text) ? this.reservedRole(i) : this.role(i);
      if (role.endsWith('keyword')) token.kind = 'keyword';
      if (isWord(token, 'β')) token.text = 'beta';
      if (role.startsWith('first')) {
        token.starts = true;
        this.begin(token);
      } else if (isWord(token, 'if') && !isWord(this.tokens[i - 1]?.starts && this.first, 'else')) this.ifs++;
      else if (isWord(token, 'else')) this.ifs--;
    });
  }

  private begin(first?: Token): void {
    [this.first, this.brackets, this.ifs] = [first, 0, 0];
    // A declaration shows that the blocks before it were left open.
    if (this.inBlock && isWord(first, 'objective', 'method', 'experiment', 'suite', 'import'))
      this.braces = [];
  }

  private pass({ text }: Token): void {
    if (text === '(' || text === '[') this.brackets++;
    else if (text === ')' || text === ']') this.brackets = Math.max(0, this.brackets - 1);
    else if (text === '{' || text === '}') {
      if (text === '}') this.braces.pop();
      else if (isWord(this.first, 'objective', 'method', 'experiment', 'search')) this.braces = [false];
      else this.braces.push(this.braces.length > 0 || isWord(this.first, 'let', 'iterate'));
      this.begin();
    }
  }

  /** Whether what stands before a token could be the end of a statement. */
  private follows(i: number): boolean {
    const previous = this.tokens[i - 1];
    if (!previous || endsOperand(previous) || ['{', '}', ';', "'"].includes(previous.text)) return true;
    if (!this.inBlock) return isWord(previous, 'native');
    const endsForeignHead = previous.text === ':' || (previous.starts && isWord(previous, 'else'));
    return isWord(previous, 'break', 'restart') || (!!endsForeignHead && this.tokens[i].opensLine);
  }

  /** The position after a name and, in a block, its indices. */
  private afterTarget(i: number): number {
    let after = i + 1;
    while (this.inBlock && this.closers.has(after)) after = this.closers.get(after)! + 1;
    return after;
  }

  private isAssigned(i: number): boolean {
    return isSymbol(this.tokens[this.afterTarget(i)], '=');
  }

  private role(i: number): WordRole {
    const [previous, token, next] = [this.tokens[i - 1], this.tokens[i], this.tokens[i + 1]];
    const { text, opensLine } = token;
    const [follows, assigned] = [this.follows(i), this.isAssigned(i)];
    const outside = this.brackets === 0;
    if (assigned) {
      const unfinished = isSymbol(previous, ...OPERATORS);
      if (this.inBlock)
        return (follows && outside) || (opensLine && (follows || unfinished)) ? 'first name' : 'name';
      if (FORMULAS.includes(text)) return follows || unfinished ? 'first keyword' : 'name';
      return OPTIONS.includes(text) && follows && outside ? 'first keyword' : 'name';
    }
    if (text === 'when' && isWord(previous, 'stop', 'restart')) return 'keyword';
    if (text === 'keeping' && isWord(previous, 'restart')) return 'keyword';
    if (text === 'to' && isWord(previous, 'subject')) return 'keyword';
    if (JOINERS.includes(text) && previous && endsOperand(previous) && !this.isUpdated(i))
      return outside || text === 'step' || text === 'as' ? 'keyword' : 'name';
    if (this.opensStatement(text) && !this.isUpdated(i)) {
      // As a name it would be an error too. The likelier one is that the line above is unfinished.
      const cutsIn = opensLine && next !== undefined && !next.opensLine && this.isPlainOperand(i + 1);
      return follows || cutsIn ? 'first keyword' : 'name';
    }
    const isStray = opensLine || !previous || !endsOperand(previous) || this.isUpdated(i);
    return this.inBlock && follows && outside && isStray ? 'first name' : 'name';
  }

  /** `t += 1`, which is reported as a whole. */
  private isUpdated(i: number): boolean {
    const after = this.afterTarget(i);
    return isSymbol(this.tokens[after], ...OPERATORS) && isSymbol(this.tokens[after + 1], '=');
  }

  private opensStatement(word: string): boolean {
    if (FORMULAS.includes(word) || word === 'first_step' || word === 'accelerate') return false;
    return isKeyword(word) || isAction(word);
  }

  private isPlainOperand(i: number): boolean {
    const { kind, text } = this.tokens[i];
    if (kind !== 'name') return kind === 'number' || kind === 'string';
    const isSet = this.isAssigned(i) && (this.inBlock || FORMULAS.includes(text) || OPTIONS.includes(text));
    return !RESERVED.has(text) && !JOINERS.includes(text) && !this.opensStatement(text) && !isSet;
  }

  private reservedRole(i: number): WordRole {
    const { text, opensLine } = this.tokens[i];
    if (!isAction(text) || !this.follows(i)) return 'keyword';
    if (text === 'else') return this.ifs === 0 && (this.inBlock || !this.first) ? 'first keyword' : 'keyword';
    if (isWord(this.tokens[i - 1], 'else') || isWord(this.first, 'subject', 'equation')) return 'keyword';
    const ahead = this.landmark(i);
    // Python's `a if c else b` is one mistake.
    const isChoice = text === 'if' && ahead === 'else' && !opensLine;
    return ahead === '{' || (this.inBlock && this.brackets === 0 && !isChoice) ? 'first keyword' : 'keyword';
  }

  /** The first token after an `if` or `for` that shows whether it heads a block. */
  private landmark(i: number): string | undefined {
    let depth = 0;
    for (const { text } of this.tokens.slice(i + 1, i + MAX_LOOKAHEAD)) {
      depth += Number(text === '(' || text === '[') - Number(text === ')' || text === ']');
      if (depth < 0 || (depth === 0 && ['{', '}', 'then', 'else'].includes(text))) return text;
    }
    return undefined;
  }
}
