import { LinksealError, problemFrom } from '../../errors.js';
import type { Kind } from '../../links/kind.js';
import type { BaseChain, Piece, PieceContext } from '../pieces.js';
import type { XmlElement } from './parser.js';
import { type Attribute, attributesOf } from './tags.js';
import { mayHoldLink } from './unread.js';
import { attributeSpan, attributeText, contentSpan, contentText, type ValueSpan } from './values.js';
import { countLineEnds } from './whitespace.js';

type Splitter = (value: string) => Iterable<readonly [start: number, end: number]>;

/** What a link leads to, and where it resolves. Bases are asked for only once there is a link. */
export interface LinkTarget {
  readonly kind: Kind;
  bases?(): readonly BaseChain[] | undefined;
  /** Finds the links in an attribute whose value is not just one link. */
  readonly split?: Splitter;
}

/** What an attribute is to a format: a link, known to need no token, or unknown. */
export type AttributeUse = LinkTarget | 'exempt' | undefined;

/** Cuts a start tag around its links, and around unknown attributes that may hold one. */
export function* tagPieces(
  { tag, line: tagLine }: XmlElement<string>,
  useOf: (attribute: Attribute) => AttributeUse,
  context: PieceContext,
): Generator<Piece> {
  let copied = 0;
  let line = tagLine;
  for (const attribute of attributesOf(tag)) {
    const use = useOf(attribute);
    if (use === 'exempt' || !(use || mayHoldLink(attribute))) continue;
    for (const part of use?.split ? partsOf(attribute, use.split) : [attribute]) {
      const span = attributeSpan(part);
      if (!span) continue;
      const before = tag.slice(copied, span.start);
      const raw = tag.slice(span.start, span.end);
      yield before;
      line += countLineEnds(before);
      if (use) yield* linkPieces(tag, span, line, use, () => attributeText(part, line, context));
      else yield { unread: raw, line };
      line += countLineEnds(raw);
      copied = span.end;
    }
  }
  yield tag.slice(copied);
}

function* partsOf(attribute: Attribute, split: Splitter): Generator<Attribute> {
  const { raw, offset } = attribute;
  for (const [start, end] of split(raw)) yield { ...attribute, raw: raw.slice(start, end), offset: offset + start };
}

/** Cuts content whose text is a link. */
export function* contentPieces(
  content: string,
  firstLine: number,
  target: LinkTarget,
  context: PieceContext,
): Generator<Piece> {
  const span = contentSpan(content);
  if (!span) {
    if (content) yield content;
    return;
  }
  const before = content.slice(0, span.start);
  const line = firstLine + countLineEnds(before);
  if (before) yield before;
  yield* linkPieces(content, span, line, target, () => contentText(content, line, context));
  if (span.end < content.length) yield content.slice(span.end);
}

/** A link, or a problem and the same bytes where its markup leaves the text unknown. */
function linkPieces(source: string, span: ValueSpan, line: number, target: LinkTarget, read: () => string): Piece[] {
  const raw = source.slice(span.start, span.end);
  let text: string;
  try {
    text = read();
  } catch (error) {
    if (error instanceof LinksealError && error.code === 'syntax') return [{ problem: problemFrom(error) }, raw];
    throw error;
  }
  return [text ? { raw, text, kind: target.kind, line, bases: target.bases?.(), write: span.write } : raw];
}
