import { LinksealError, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Embedding } from '../../links/span.js';
import { ImportsNeeded, type ScanContext } from '../scanner.js';

export const REFERENCE: RegExp = /(\{\$[\w-]+\})/;
const MOST_STORED = LIMITS['line length'];
/** Each reference counts for at least one character, so this many are past the limit already. */
const MOST_PARTS = 2 * (LIMITS['variable expansion'] + 1);

export const DEFINITION_ATTRIBUTES: readonly string[] = ['NAME', 'VALUE', 'IMPORT', 'QUERYPARAM'];

/** A run of plain text, or one reference. */
interface Part {
  /** How it may be written in the playlist. */
  readonly written: string;
  readonly value: string;
}

/** `#EXT-X-DEFINE` and `{$name}` (RFC 8216bis §4.3). */
export class VariableScope {
  readonly values = new Map<string, string>();
  /** Names that a player will know too, whether or not their value is known here. */
  private readonly declared = new Set<string>();
  private stored = 0;
  private line = 0;
  private expandedOnLine = 0;

  constructor(private readonly context: ScanContext) {}

  define(attributes: ReadonlyMap<string, string>, line: number): void {
    const name = attributes.get('NAME') ?? attributes.get('IMPORT') ?? attributes.get('QUERYPARAM');
    if (name === undefined || this.declared.has(name)) return;
    const value = this.valueFor(name, attributes, line);
    this.declared.add(name);
    if (value !== undefined) this.values.set(name, value);
    // An entry costs the same few dozen bytes however short it is.
    this.stored += name.length + (value?.length ?? 0) + 64;
    if (this.stored > MOST_STORED) throw limitExceeded('variable expansion', 'define fewer variables', { line });
  }

  private valueFor(name: string, attributes: ReadonlyMap<string, string>, line: number): string | undefined {
    const { imports, defined } = this.context;
    const value = attributes.get('VALUE');
    if (attributes.has('NAME') && value !== undefined) return joinValues(this.partsOf(value, line));
    if (!attributes.has('IMPORT')) return defined.get(name);
    if (imports === 'unread') throw new ImportsNeeded();
    return imports.get(name) ?? defined.get(name);
  }

  /** The link with its references replaced, or nothing if it has none. */
  expand(reference: string, line: number): Embedding | undefined {
    const parts = this.partsOf(reference, line);
    if (parts.length === 1) return undefined;
    const text = joinValues(parts);
    const unknown = /^[^?#]*/.exec(text)![0].match(REFERENCE)?.[0].slice(2, -1);
    const isOurs = !/^(?!https?:)[a-z][a-z\d+.-]*:/i.test(text);
    if (unknown !== undefined && isOurs && this.context.purpose !== 'strip' && !this.values.has(unknown)) {
      const remedy = `give it with --define ${unknown.slice(0, 60)}=VALUE`;
      throw new LinksealError(
        'variable',
        `the path depends on ${quote(`{$${unknown}}`)}, whose value is unknown; ${remedy}`,
        { line },
      );
    }
    return { text, write: (signed) => this.restoreReferences(parts, signed, line) };
  }

  /** Puts references back at both ends of the signed link, as far as signing left their values alone. */
  private restoreReferences(parts: readonly Part[], signed: string, line: number): string {
    let [first, last, start, end] = [0, parts.length, 0, signed.length];
    let [head, tail] = ['', ''];
    for (; first < last && signed.startsWith(parts[first]!.value, start); first++) {
      head += parts[first]!.written;
      start += parts[first]!.value.length;
    }
    for (; first < last; last--) {
      const { written, value } = parts[last - 1]!;
      if (end - value.length < start || !signed.endsWith(value, end)) break;
      tail = written + tail;
      end -= value.length;
    }
    const middle = signed.slice(start, end);
    if (middle.includes('{$')) this.refuseKnownReference(middle, line);
    return head + middle + tail;
  }

  /** A value may hold a reference as plain text, which a player would fill in once it stands in the link itself. */
  private refuseKnownReference(text: string, line: number): void {
    const known = text.split(REFERENCE).find((part, index) => index % 2 === 1 && this.values.has(part.slice(2, -1)));
    if (known === undefined) return;
    const reason = `a variable's value holds ${quote(known)} as text; define that variable first, or take it out`;
    throw new LinksealError('variable', reason, { line });
  }

  private partsOf(text: string, line: number): Part[] {
    if (line !== this.line) [this.line, this.expandedOnLine] = [line, 0];
    return text.split(REFERENCE, MOST_PARTS).map((written, index) => {
      if (index % 2 === 0) return { written, value: written };
      const name = written.slice(2, -1);
      const value = this.values.get(name) ?? this.context.defined.get(name) ?? written;
      this.expandedOnLine += Math.max(value.length, 1);
      if (this.expandedOnLine > LIMITS['variable expansion']) {
        throw limitExceeded('variable expansion', 'use fewer or shorter variables on this line', { line });
      }
      return { written: this.declared.has(name) ? written : value, value };
    });
  }
}

function joinValues(parts: readonly Part[]): string {
  return parts.reduce((text, { value }) => text + value, '');
}
