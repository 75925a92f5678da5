// Sorts the bytes that are no link: those that are exempt from tokens, and those in which a URL would be a missed link.

import type { UnreadPiece } from '../pieces.js';
import { declaredPrefix } from './namespaces.js';
import type { XmlElement, XmlEvent } from './parser.js';
import { type Attribute, attributesOf, splitName } from './tags.js';
import { CDATA_START, endOfToken } from './tokenizer.js';
import { countLineEnds } from './whitespace.js';

export type CopiedPiece = string | UnreadPiece;

const SCHEMA_LOCATIONS = ['schemaLocation', 'noNamespaceSchemaLocation'];

/** JSON within XML may escape its slashes. */
export function mayHoldUrl(bytes: string): boolean {
  return bytes.includes('://') || bytes.includes(':\\/\\/');
}

export function unread(bytes: string, line: number): CopiedPiece {
  return mayHoldUrl(bytes) ? { unread: bytes, line } : bytes;
}

/** Whether an attribute may hold a URL other than those with which XML names namespaces and schemas. */
export function mayHoldLink({ name, raw }: Attribute): boolean {
  return mayHoldUrl(raw) && declaredPrefix(name) === undefined && !SCHEMA_LOCATIONS.includes(splitName(name)[1]);
}

/** Cuts well-formed content that is no link. Its comments and processing instructions are exempt. */
export function* unreadContent(content: string, firstLine: number): Generator<CopiedPiece> {
  let line = firstLine;
  for (let at = 0; at < content.length; ) {
    const end = endOfToken(content, at);
    const token = content.slice(at, end === -1 ? undefined : end);
    if (token[0] !== '<' || token.startsWith(CDATA_START)) yield unread(token, line);
    else if (/^<[!?/]/.test(token)) yield token;
    else yield* unreadTag(token, line);
    line += countLineEnds(token);
    at += token.length;
  }
}

function* unreadTag(tag: string, line: number): Generator<CopiedPiece> {
  let copied = 0;
  for (const attribute of attributesOf(tag)) {
    if (!mayHoldLink(attribute)) continue;
    yield* [tag.slice(copied, attribute.offset), unread(attribute.raw, line)];
    copied = attribute.offset + attribute.raw.length;
  }
  yield tag.slice(copied);
}

/** Follows a document's events, to tell those within an element whose URLs are all exempt. */
export class ExemptElements<Role extends string> {
  private outermost: XmlElement<Role> | undefined;

  constructor(private readonly isExempt: (element: XmlElement<Role>) => boolean) {}

  /** Must be asked of every event, in order. An element covers its own tags. */
  cover(event: XmlEvent<Role>): boolean {
    if (event.type === 'open' && !this.outermost && this.isExempt(event.element)) this.outermost = event.element;
    const isCovered = this.outermost !== undefined;
    if (event.type === 'close' && event.element === this.outermost) this.outermost = undefined;
    return isCovered;
  }
}
