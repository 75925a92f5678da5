import { LinksealError, quote } from '../../errors.js';
import { kernel } from '../../kernel/memory.js';
import { Escaping } from '../../links/escaping.js';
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

/** `escapeMarkup` on bytes, and its reverse for a link whose only escape is `&amp;`. */
function byteEscaping(within: Surroundings): Escaping {
  const special = '&<>\t\n\r"\''.match(SPECIAL[within])!;
  return new Escaping({
    escapes: Object.fromEntries(special.map((character) => [character, escapeOf(character)])),
    unescape: kernel.unescapeAmpersands,
    unescapeText: (written) => written.replaceAll('&amp;', '&'),
  });
}

const escapings: { [Within in Surroundings]?: Escaping } = {};

export function escapingFor(within: Surroundings): Escaping {
  escapings[within] ??= byteEscaping(within);
  return escapings[within];
}

/** For a link in a CDATA section that has no `]`. Nor can a token add `]]>`, as it holds no `>`. */
export const IN_CDATA: Escaping = new Escaping({
  escapes: {},
  unescape: kernel.copy,
  unescapeText: (written) => written,
});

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
