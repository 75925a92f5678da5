// A regular expression as an automaton that never backtracks. Each character test in the expression is a variable,
// meaning "the rest of the text passes this test and then what follows it". A state is a formula over those
// variables, so a look-ahead is only an `and`, and reading a character replaces each variable by what follows it.

import { FALSE, type Formula, Formulas, TRUE } from './formula.js';

/** A part of the expression. */
interface Part {
  /** When it matches by reading at least one character. */
  readonly reading: Formula;
  /** When it matches by reading none. */
  readonly empty: Formula;
  readonly setFollower: (follower: Formula) => void;
}

/** The variable that `^` stands for. */
const AT_START = 0;
const ATOM = /\((?:\?.)?|\[(?:\\.|[^\]\\])*\]|\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|c[a-zA-Z]|0[0-7]{0,2}|.)|./sy;
const QUANTIFIER = /(?:([*+?])|\{(\d+)(?:,(\d*))?\})\??/y;
/** Look-behinds, back-references and word boundaries. */
const UNSUPPORTED = /^(\(\?<|\\[1-9bBc])$/;
const MOST_TESTS = 20_000;

export class UnsupportedExpression extends Error {}

export class Automaton {
  readonly formulas = new Formulas();
  readonly start: Formula;
  private readonly tests = new Map<string, RegExp>();
  private readonly variables = [{ test: /$^/, follower: FALSE }];
  private at = 0;

  /** `source` is a valid expression without flags, and is matched from the start of the text. */
  constructor(private readonly source: string) {
    const whole = this.readAlternatives();
    whole.setFollower(TRUE);
    this.start = this.placed(this.before(whole, TRUE), TRUE);
  }

  /** The state after one UTF-16 code unit. */
  step(state: Formula, unit: number): Formula {
    const character = String.fromCharCode(unit);
    return this.formulas.substitute(state, (variable) => {
      const { test, follower } = this.variables[variable]!;
      return test.test(character) ? this.placed(follower, FALSE) : FALSE;
    });
  }

  /** At the end of the text, no test passes. */
  accepts(state: Formula): boolean {
    while (state !== TRUE && state !== FALSE) state = state.no;
    return state === TRUE;
  }

  /** The same for all code units that the expression cannot tell apart. */
  signature(unit: number): string {
    return Array.from(this.tests.values(), (test) => Number(test.test(String.fromCharCode(unit)))).join('');
  }

  private placed(formula: Formula, atStart: Formula): Formula {
    if (formula.variable !== AT_START) return formula;
    return atStart === TRUE ? formula.yes : formula.no;
  }

  private before({ reading, empty }: Part, follower: Formula): Formula {
    return this.formulas.or(reading, this.formulas.and(empty, follower));
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.source);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private readAlternatives(): Part {
    const choices: Part[] = [];
    do {
      const parts: Part[] = [];
      while (!'|)'.includes(this.source.charAt(this.at))) parts.push(this.readRepeated());
      choices.push(this.sequence(parts));
    } while (this.source[this.at++] === '|');
    return {
      reading: choices.reduceRight((rest, { reading }) => this.formulas.or(reading, rest), FALSE),
      empty: choices.reduceRight((rest, { empty }) => this.formulas.or(empty, rest), FALSE),
      setFollower: (follower) => {
        for (const choice of choices) choice.setFollower(follower);
      },
    };
  }

  private sequence(parts: readonly Part[]): Part {
    return {
      reading: parts.reduceRight((rest, part) => this.before(part, rest), FALSE),
      empty: parts.reduceRight((rest, { empty }) => this.formulas.and(empty, rest), TRUE),
      setFollower: (follower) => {
        for (const part of parts.toReversed()) {
          part.setFollower(follower);
          follower = this.before(part, follower);
        }
      },
    };
  }

  private readRepeated(): Part {
    const from = this.at;
    const copies = [this.readAtom()];
    const [quantifier, sign, low, high = low] = this.take(QUANTIFIER) ?? [];
    if (!quantifier) return copies[0]!;
    const least = sign ? Number(sign === '+') : Number(low);
    const isEndless = sign ? sign !== '?' : high === '';
    const count = sign ? 1 : Math.max(least, Number(high), Number(isEndless));
    if (count > MOST_TESTS) throw new UnsupportedExpression(quantifier);
    const end = this.at;
    // Each repetition needs variables of its own.
    while (copies.length < count) {
      this.at = from;
      copies.push(this.readAtom());
    }
    this.at = end;
    if (isEndless) copies.push(this.loop(copies.pop()!));
    return this.sequence(
      copies.slice(0, count).map((copy, index) => (index < least ? copy : { ...copy, empty: TRUE })),
    );
  }

  private loop(body: Part): Part {
    return { ...body, setFollower: (follower) => body.setFollower(this.formulas.or(body.reading, follower)) };
  }

  private readAtom(): Part {
    const [atom] = this.take(ATOM)!;
    if (UNSUPPORTED.test(atom) || this.variables.length > MOST_TESTS) throw new UnsupportedExpression(atom);
    if (atom === '^') return assertion(this.formulas.variable(AT_START));
    if (atom === '$') return this.lookAhead(this.character('[^]'), false);
    if (atom === '(?=' || atom === '(?!') return this.lookAhead(this.readAlternatives(), atom === '(?=');
    return atom.startsWith('(') ? this.readAlternatives() : this.character(atom);
  }

  private lookAhead(body: Part, isWanted: boolean): Part {
    body.setFollower(TRUE);
    const isFound = this.before(body, TRUE);
    return assertion(isWanted ? isFound : this.formulas.not(isFound));
  }

  private character(source: string): Part {
    const variable = { test: this.tests.get(source) ?? new RegExp(source), follower: FALSE };
    this.tests.set(source, variable.test);
    return {
      reading: this.formulas.variable(this.variables.push(variable) - 1),
      empty: FALSE,
      setFollower: (follower) => {
        variable.follower = follower;
      },
    };
  }
}

function assertion(condition: Formula): Part {
  return { reading: FALSE, empty: condition, setFollower: () => {} };
}
