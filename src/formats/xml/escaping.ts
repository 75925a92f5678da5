import { LinksealError, quote } from '../../errors.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { bytes, Constant, kernel, textAt } from '../../kernel/memory.js';
import type { Escaping } from '../../links/span.js';
import { CDATA_END, CDATA_START } from './delimiters.js';

const PREDEFINED = new Map([
  ['&amp;', '&'],
  ['&lt;', '<'],
  ['&gt;', '>'],
  ['&quot;', '"'],
  ['&apos;', "'"],
]);
const ENTITY_OF = new Map([...PREDEFINED].map(([entity, character]) => [character, entity]));

/** The `Char` production of XML 1.0, section 2.2. */
const XML_CHARACTER = /^[\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]$/u;
const LAST_CODE_POINT = 0x10ffff;

/** Replaces predefined entities and character references. Any other entity throws: a DTD is never consulted. */
export function expandReferences(text: string, line: number): string {
  return text.replace(/&[#\w.:-]*;?/g, (reference) => {
    const character = PREDEFINED.get(reference) ?? characterFor(reference);
    if (character !== undefined) return character;
    const reason = reference.endsWith(';')
      ? `${quote(reference)} is not one of XML's own entities or characters; write out what it stands for`
      : `${quote(reference)} has a bare ampersand; write it as &amp;`;
    throw new LinksealError('syntax', reason, { line });
  });
}

function characterFor(reference: string): string | undefined {
  if (!/^&#(?:\d+|x[\da-fA-F]+);$/.test(reference)) return undefined;
  // The leading zero turns `x41` into a hexadecimal literal and leaves `65` as it is.
  const codePoint = Number(`0${reference.slice(2, -1)}`);
  if (codePoint > LAST_CODE_POINT) return undefined;
  const character = String.fromCodePoint(codePoint);
  return XML_CHARACTER.test(character) ? character : undefined;
}

const SPECIAL = {
  text: /[&<>\t\n\r]/g,
  '"': /[&<>\t\n\r"]/g,
  "'": /[&<>\t\n\r']/g,
};

/** Where a value stands: in an element's text, or between these quotes. */
export type Surroundings = keyof typeof SPECIAL;

export function escapeMarkup(text: string, within: Surroundings): string {
  return text.replace(SPECIAL[within], escapeOf);
}

function escapeOf(character: string): string {
  return ENTITY_OF.get(character) ?? referenceTo(character);
}

const AMPERSANDS = new ByteSet(/&/);
/** As `kernel.escapeBytes` reads them. */
const ESCAPES = new Constant(
  Array.from({ length: 0x80 }, (_, byte) => escapeOf(String.fromCharCode(byte)))
    .map((escaped) => String.fromCharCode(escaped.length) + escaped.padEnd(7))
    .join(''),
);

/** `escapeMarkup` on bytes, and its reverse for a link whose only escape is `&amp;`. */
class ByteEscaping implements Escaping {
  readonly marks = AMPERSANDS;
  readonly special: ByteSet;

  constructor(within: Surroundings) {
    this.special = new ByteSet(new RegExp(SPECIAL[within].source));
  }

  read(target: number, from: number, to: number): number {
    return kernel.unescapeAmpersands(target, from, to);
  }

  write(target: number, from: number, to: number): number {
    return kernel.escapeBytes(target, from, to, this.special.table, ESCAPES.address());
  }
}

const IN_TEXT = new ByteEscaping('text');
const IN_DOUBLE_QUOTES = new ByteEscaping('"');
const IN_SINGLE_QUOTES = new ByteEscaping("'");

export const IN_CDATA: Escaping = {
  marks: new ByteSet(/(?!)/),
  special: new ByteSet(/[\]\r]/),
  read: kernel.copy,
  write: (target, from, to) => target + bytes.write(escapeCdata(textAt(from, to)), target, 'latin1'),
  readText: (written) => written,
};

export function escapingFor(within: Surroundings): Escaping {
  return within === 'text' ? IN_TEXT : within === '"' ? IN_DOUBLE_QUOTES : IN_SINGLE_QUOTES;
}

/** Like `escapeMarkup`, with a result that any character set can hold. */
export function escapeToAscii(text: string, within: Surroundings): string {
  return escapeMarkup(text, within).replace(/\P{ASCII}/gu, referenceTo);
}

/** CDATA has no escapes, so its end marker is split over two sections, and a CR stands between two. */
export function escapeCdata(text: string): string {
  return text
    .replaceAll(CDATA_END, `]]${CDATA_END}${CDATA_START}>`)
    .replaceAll('\r', `${CDATA_END}&#xD;${CDATA_START}`);
}

function referenceTo(character: string): string {
  return `&#x${character.codePointAt(0)!.toString(16).toUpperCase()};`;
}
