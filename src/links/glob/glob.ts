// picomatch says what a glob means, as a regular expression. Backtracking through one with many stars can take
// hours, so it is run as an automaton instead, whose steps are remembered in a table as they are first taken.

import type Picomatch from 'picomatch';
import { LinksealError, quote } from '../../errors.js';
import { FIRST_NON_ASCII, PERCENT, SLASH } from '../../kernel/ascii.js';
import { lazyPackage } from '../../lazy.js';
import { Automaton, UnsupportedExpression } from './automaton.js';
import { FALSE, type Formula, TRUE } from './formula.js';

const picomatch = lazyPackage<typeof Picomatch>('picomatch');

/** Each byte's value as a hex digit, or -1. */
const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);
/** A pattern that ends in a letter or digit, and has nothing that could make that optional. */
const WITH_FIXED_ENDING = /^([\w*?./ -]|\P{ASCII})*[A-Za-z\d]$/u;
const ROW = 256;
const MOST_STATES = 1024;
const MOST_FORMULAS = 100_000;
const REPLACEMENT_CHARACTER = 0xfffd;

/** How far a match has come. It stays valid for as long as its glob. */
export interface GlobState {
  readonly formula: Formula;
  readonly isMatch: boolean;
  /** Its place among the remembered states, unless they have since been forgotten. */
  readonly index: number;
  /** The steps on characters that came as escapes. */
  readonly decodedSteps: Map<number, GlobState>;
}

/** Matches a percent-encoded path as picomatch would match it decoded, in time linear in the path. */
export class Glob {
  readonly start: GlobState;
  private readonly automaton: Automaton;
  private states: GlobState[] = [];
  private readonly stateByFormula = new Map<Formula, GlobState>();
  /** At a state's row plus a byte, the next state's row; or 0, since no step leads back to the first state. */
  private table = new Int32Array(8 * ROW);
  /** For each code unit, one more than the first that was seen to behave like it. */
  private standIns: Int32Array | undefined;
  private readonly standInBySignature = new Map<string, number>();
  /** The last character of every match, if there is one such. */
  private readonly ending: number | undefined;
  private at = 0;

  constructor(pattern: string) {
    this.automaton = compile(pattern);
    this.start = this.stateOf(this.automaton.start);
    this.ending = WITH_FIXED_ENDING.test(pattern) ? pattern.charCodeAt(pattern.length - 1) : undefined;
  }

  /** False if no path that ends with these bytes can match. Most rules name an extension, and fail at once here. */
  allowsEnding(bytes: Uint8Array, from: number, to: number): boolean {
    if (this.ending === undefined || to - from < 3) return true;
    return bytes[to - 1] === this.ending || bytes[to - 1] === SLASH || bytes[to - 3] === PERCENT;
  }

  /** The state after some more of the path. The range holds whole characters. */
  advance(state: GlobState, bytes: Uint8Array, from: number, to: number): GlobState {
    let at = from;
    while (at < to && state.formula !== FALSE && state.formula !== TRUE) {
      let row = this.remembered(state).index * ROW;
      const { table } = this;
      for (; at < to; at++) {
        const next = table[row + bytes[at]!]!;
        if (next === 0) break;
        row = next;
      }
      state = this.states[row / ROW]!;
      if (at === to || state.formula === FALSE) break;
      this.at = at;
      state = this.readCharacter(state, bytes, to);
      at = this.at;
    }
    return state;
  }

  matches(state: GlobState): boolean {
    return state.isMatch;
  }

  /** Takes a step that the table does not hold. */
  private readCharacter(state: GlobState, bytes: Uint8Array, to: number): GlobState {
    if (this.states.length >= MOST_STATES || this.automaton.formulas.size > MOST_FORMULAS) {
      this.forget();
      state = this.remembered(state);
    }
    const byte = bytes[this.at]!;
    const code = this.readCodePoint(bytes, to);
    if (code > 0xffff) return this.step(this.step(state, 0xd7c0 + (code >> 10)), 0xdc00 + (code & 0x3ff));
    if (byte === PERCENT || byte >= FIRST_NON_ASCII) return this.step(state, code);
    const next = this.stateOf(this.automaton.step(state.formula, byte));
    this.table[state.index * ROW + byte] = next.index * ROW;
    return next;
  }

  private step(state: GlobState, unit: number): GlobState {
    this.standIns ??= new Int32Array(0x10000);
    if (this.standIns[unit] === 0) {
      const signature = this.automaton.signature(unit);
      if (!this.standInBySignature.has(signature)) this.standInBySignature.set(signature, unit);
      this.standIns[unit] = this.standInBySignature.get(signature)! + 1;
    }
    const standIn = this.standIns[unit]! - 1;
    let next = state.decodedSteps.get(standIn);
    if (next === undefined) {
      next = this.stateOf(this.automaton.step(state.formula, standIn));
      state.decodedSteps.set(standIn, next);
    }
    return next;
  }

  /** Decodes UTF-8 as Buffer does: the longest start of a broken sequence is one U+FFFD. */
  private readCodePoint(bytes: Uint8Array, to: number): number {
    const lead = this.readByte(bytes, to);
    if (lead < FIRST_NON_ASCII) return lead;
    if (lead < 0xc2 || lead > 0xf4) return REPLACEMENT_CHARACTER;
    let missing = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let code = lead & (0x3f >> missing);
    let least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    let most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    for (; missing > 0; missing--, least = 0x80, most = 0xbf) {
      const { at } = this;
      const byte = at < to ? this.readByte(bytes, to) : 0;
      if (byte < least || byte > most) {
        this.at = at;
        return REPLACEMENT_CHARACTER;
      }
      code = (code << 6) | (byte & 0x3f);
    }
    return code;
  }

  private readByte(bytes: Uint8Array, to: number): number {
    const byte = bytes[this.at++]!;
    if (byte !== PERCENT || this.at + 2 > to) return byte;
    const escaped = (HEX_VALUES[bytes[this.at]!]! << 4) | HEX_VALUES[bytes[this.at + 1]!]!;
    if (escaped < 0) return byte;
    this.at += 2;
    return escaped;
  }

  private remembered(state: GlobState): GlobState {
    return this.states[state.index] === state ? state : this.stateOf(state.formula);
  }

  private stateOf(formula: Formula): GlobState {
    const known = this.stateByFormula.get(formula);
    if (known) return known;
    const index = this.states.length;
    const state: GlobState = { formula, isMatch: this.automaton.accepts(formula), index, decodedSteps: new Map() };
    this.states.push(state);
    this.stateByFormula.set(formula, state);
    if (index * ROW === this.table.length) {
      const smaller = this.table;
      this.table = new Int32Array(2 * smaller.length);
      this.table.set(smaller);
    }
    return state;
  }

  /** A pattern such as `*a??????????` has thousands of states, and memory is bounded. */
  private forget(): void {
    for (const state of this.states) state.decodedSteps.clear();
    this.states = [this.start];
    this.stateByFormula.clear();
    this.stateByFormula.set(this.start.formula, this.start);
    this.table.fill(0);
    this.automaton.formulas.forget();
  }
}

function compile(pattern: string): Automaton {
  const { source } = picomatch().makeRe(pattern, { dot: true, windows: false });
  const itself = pattern.replace(/\W/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  try {
    // picomatch matches no empty text, and any text that equals the pattern.
    return new Automaton(`(?=[^])(?:${itself}$|${source})`);
  } catch (error) {
    if (!(error instanceof UnsupportedExpression)) throw error;
    const remedy = 'write / between folders, and use only *, **, ?, [], {} and extglobs';
    throw new LinksealError(
      'usage',
      `the glob ${quote(pattern)} holds ${quote(error.message)}, which is not supported; ${remedy}`,
    );
  }
}
