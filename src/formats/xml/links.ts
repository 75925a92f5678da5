import { LinksealError, problemFrom } from '../../errors.js';
import type { Kind } from '../../links/kind.js';
import type { BaseChain, Piece, PieceContext } from '../pieces.js';
import { contentLine, type XmlElement } from './parser.js';
import { attributesOf } from './tags.js';
import { attributeSpan, attributeText, contentSpan, contentText, type ValueSpan } from './values.js';
import { countLineEnds } from './whitespace.js';

/** What a link leads to, and where it resolves. Bases are asked for only once there is a link. */
export interface LinkTarget {
  readonly kind: Kind;
  bases?(): readonly BaseChain[] | undefined;
}

/** Cuts a start tag around the attributes that have a target. */
export function* tagPieces(
  { tag, line: tagLine }: XmlElement<string>,
  targetOf: (attributeName: string) => LinkTarget | undefined,
  context: PieceContext,
): Generator<Piece> {
  let copied = 0;
  let line = tagLine;
  for (const attribute of attributesOf(tag)) {
    const target = targetOf(attribute.name);
    const span = target && attributeSpan(attribute);
    if (!span) continue;
    const before = tag.slice(copied, span.start);
    yield before;
    line += countLineEnds(before);
    yield* linkPieces(tag, span, line, target, () => attributeText(attribute, line, context));
    line += countLineEnds(tag.slice(span.start, span.end));
    copied = span.end;
  }
  yield tag.slice(copied);
}

/** Cuts the content of an element whose text is a link. */
export function* contentPieces(
  element: XmlElement<string>,
  content: string,
  target: LinkTarget,
  context: PieceContext,
): Generator<Piece> {
  const span = contentSpan(content);
  if (!span) {
    if (content) yield content;
    return;
  }
  const before = content.slice(0, span.start);
  const line = contentLine(element) + countLineEnds(before);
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
