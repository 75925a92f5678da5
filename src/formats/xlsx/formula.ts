// Finds the strings in a formula, and which of them are whole arguments of HYPERLINK. Nothing is calculated.

/** `start` and `end` take in its quotes. */
export interface Literal {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** `value`: the formula is nothing but this string. */
  role: 'target' | 'label' | 'value' | 'other';
}

export interface Formula {
  readonly literals: readonly Literal[];
  /** It has a HYPERLINK whose target is neither one string nor one reference. */
  readonly computesTarget: boolean;
  /** It is a reference, or has a HYPERLINK to one, so it follows what is done to that cell. */
  readonly followsReference: boolean;
  readonly joinsText: boolean;
}

interface Call {
  readonly isHyperlink: boolean;
  argument: number;
  /** What the current argument has so far, at this depth. */
  terms: (Literal | string)[];
}

/** A string, a reference or a name with any bracket that opens after it, or one other character. */
const TOKEN = /"[^"]*(?:""[^"]*)*"?|(?:'[^']*'?|\[[^\]]*\]*|[^\s"'[(){},;&+*/^<>=-])+\(?|\S/g;

export function readFormula(source: string): Formula {
  const formula = { literals: [] as Literal[], computesTarget: false, followsReference: false, joinsText: false };
  const calls: Call[] = [{ isHyperlink: false, argument: 0, terms: [] }];
  const endArgument = (call: Call, role: Literal['role']): void => {
    const only = call.terms.length === 1 ? call.terms[0] : undefined;
    if (typeof only === 'object') only.role = role;
    else if (role === 'target' || role === 'value') {
      const isReference = only !== undefined && !/[({]$/.test(only);
      formula.followsReference ||= isReference;
      formula.computesTarget ||= !isReference && role === 'target';
    }
    call.argument++;
    call.terms = [];
  };

  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    const call = calls.at(-1)!;
    if (token.length > 1 && token.startsWith('"') && token.endsWith('"')) {
      const text = token.slice(1, -1).replaceAll('""', '"');
      const literal: Literal = { start: index, end: index + token.length, text, role: 'other' };
      formula.literals.push(literal);
      call.terms.push(literal);
    } else if (calls.length > 1 && /^[,;)}]$/.test(token)) {
      endArgument(call, !call.isHyperlink ? 'other' : call.argument === 0 ? 'target' : 'label');
      if (token === ')' || token === '}') calls.pop();
    } else if (token !== '=' || index > 0) {
      call.terms.push(token);
      formula.joinsText ||= /^&$|(CONCAT(ENATE)?|TEXTJOIN)\($/i.test(token);
      if (/[({]$/.test(token)) calls.push({ isHyperlink: /^HYPERLINK\($/i.test(token), argument: 0, terms: [] });
    }
  }
  endArgument(calls[0]!, 'value');
  return formula;
}

/** The formula with some of its strings replaced. They come in its order. */
export function withLiterals(source: string, changes: readonly (readonly [Literal, string])[]): string {
  let [result, copied] = ['', 0];
  for (const [{ start, end }, text] of changes) {
    result += `${source.slice(copied, start)}"${text.replaceAll('"', '""')}"`;
    copied = end;
  }
  return result + source.slice(copied);
}
