import { LinksealError, quote } from '../../errors.js';
import type { Token } from './tokenizer.js';

export interface Attribute {
  readonly name: string;
  /** The bytes between the quotes. */
  readonly raw: string;
  readonly delimiter: '"' | "'";
  /** Where `raw` starts in the tag. */
  readonly offset: number;
}

const SPACE = '[ \\t\\r\\n]';
const NAME = `[^ \\t\\r\\n<>/="'&]+`;
const TAG_NAME = new RegExp(`</?${NAME}`, 'y');
const ATTRIBUTE = new RegExp(`${SPACE}+(${NAME})${SPACE}*=${SPACE}*("[^"<]*"|'[^'<]*')`, 'y');
const START_TAG_END = new RegExp(`${SPACE}*/?>$`, 'y');
const END_TAG_END = new RegExp(`${SPACE}*>$`, 'y');

/** The name in a start or end tag. Throws unless the whole tag is well-formed. */
export function nameOfTag({ type, raw, line }: Token): string {
  const nameEnd = skip(TAG_NAME, raw, 0);
  if (nameEnd > 0) {
    if (type === 'end-tag' && skip(END_TAG_END, raw, nameEnd) === raw.length) return raw.slice(2, nameEnd);
    if (type === 'start-tag' && endsAfterAttributes(raw, nameEnd)) return raw.slice(1, nameEnd);
  }
  const reason = `the tag ${quote(raw)} is malformed; quote each attribute's value, and write a plain < as &lt;`;
  throw new LinksealError('syntax', reason, { line });
}

/** The attributes of a well-formed start tag, one at a time, as there may be very many. */
export function* attributesOf(tag: string): Generator<Attribute> {
  let at = skip(TAG_NAME, tag, 0);
  for (;;) {
    ATTRIBUTE.lastIndex = at;
    const match = ATTRIBUTE.exec(tag);
    if (!match) return;
    at = ATTRIBUTE.lastIndex;
    const quoted = match[2]!;
    const delimiter = quoted[0] === '"' ? '"' : "'";
    yield { name: match[1]!, raw: quoted.slice(1, -1), delimiter, offset: at - quoted.length + 1 };
  }
}

export function findAttribute(tag: string, name: string): Attribute | undefined {
  if (!tag.includes(name)) return undefined;
  for (const attribute of attributesOf(tag)) if (attribute.name === name) return attribute;
  return undefined;
}

export function splitName(name: string): [prefix: string, localName: string] {
  const colon = name.indexOf(':');
  return [colon === -1 ? '' : name.slice(0, colon), name.slice(colon + 1)];
}

function endsAfterAttributes(tag: string, nameEnd: number): boolean {
  let at = nameEnd;
  for (let next = skip(ATTRIBUTE, tag, at); next > at; next = skip(ATTRIBUTE, tag, at)) at = next;
  return skip(START_TAG_END, tag, at) === tag.length;
}

/** The position after `pattern`, or `at` itself if it does not match there. */
function skip(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : at;
}
