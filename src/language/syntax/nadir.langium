/**
 * The grammar of .nadir files.
 *
 * It is generous: which statement may stand where, and which value suits which clause, is left to the
 * checker, which can explain. Expressions are flat here, so that a long sum needs no deep stack;
 * precedence.ts gives them their shape.
 */
grammar Nadir

entry File:
    statements+=Statement*;

Statement:
    Import | Block | Suite | Definition | Formula | Listing;

Import:
    keyword='import' path=Text;

Block:
    keyword=('objective' | 'method' | 'experiment') name=Name
    ('(' (parameters+=Parameter (',' parameters+=Parameter)*)? ')')?
    ('{' body+=Statement* '}' | '=' base=Expression);

Parameter:
    name=Name ('=' value=Expression)?;

Suite:
    keyword='suite' name=Name '=' value=Expression;

Definition:
    keyword=('let' | 'var' | 'data') name=Name
    (called?='(' (parameters+=Name (',' parameters+=Name)*)? ')' | '[' axes+=Axis (',' axes+=Axis)* ']')?
    ('=' value=Expression)?;

Axis:
    (index=Name 'in')? extent=Series;

Formula:
    (keyword=('minimize' | 'maximize' | 'optimum' | 'search' | 'starts' | 'baseline')
    | keyword=('beta' | 'direction') '='
    | keyword=('restart' | 'stop') 'when')
    value=Expression;

Listing:
    keyword=('require' | 'problems' | 'methods' | 'limit') items+=Item (',' items+=Item)*;

Item:
    (name=Name '=')? value=Series ('as' label=Text)?;

Series:
    from=Expression ('..' to=Expression ('step' step=Expression)?)?;

Expression:
    parts+=Prefix* parts+=Operand (parts+=Operator parts+=Prefix* parts+=Operand)*;

Operator:
    text=('+' | '-' | '*' | '/' | '%' | '^' | '==' | '!=' | '<' | '<=' | '>' | '>=' | 'and' | 'or');

Prefix:
    text=('-' | '+' | 'not') | text='if' condition=Expression 'then' whenTrue=Expression 'else';

Operand:
    {infer Numeral} text=NUMERAL
    | {infer Quoted} text=QUOTED
    | {infer Group} '(' inner=Expression ')'
    | {infer List} '[' (items+=Series (',' items+=Series)*)? ']'
    | {infer Reference} name=WORD
      (called?='(' (items+=Item (',' items+=Item)* ('for' loops+=Loop ((',' | 'for') loops+=Loop)*)?)? ')')?
      selectors+=Selector*;

Loop:
    index=Name 'in' extent=Series;

Selector:
    '.' field=Name | '[' indices+=Expression (',' indices+=Expression)* ']';

Name:
    text=WORD;

Text:
    text=QUOTED;

// tokens.ts makes these, because a word such as `step` is a keyword or a name by what stands before it.
terminal WORD: 'synthetic:word';
terminal NUMERAL: 'synthetic:numeral';
terminal QUOTED: 'synthetic:quoted';
