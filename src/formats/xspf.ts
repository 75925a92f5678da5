import { Kind } from '../links/kind.js';
import { AMBIGUOUS_NAME, isAmbiguousName, literalReference } from './entries.js';
import type { BaseChain, LinkPiece, Piece, PieceContext, PieceReader } from './pieces.js';
import { contentPieces, tagPieces } from './xml/links.js';
import { contentLine, type Grammar, type XmlElement, type XmlEvent, XmlParser } from './xml/parser.js';
import { findAttribute, splitName } from './xml/tags.js';
import { ExemptElements, mayHoldUrl, unreadContent } from './xml/unread.js';
import { attributeText } from './xml/values.js';

type Role = 'playlist' | 'trackList' | 'track' | 'location' | 'image';
type Bases = readonly [BaseChain] | undefined;

const XSPF: Grammar<Role> = {
  title: 'an XSPF playlist',
  root: 'playlist',
  children: {
    playlist: ['image', 'trackList'],
    trackList: ['track'],
    track: ['location', 'image'],
  },
  leaves: ['location', 'image'],
};

/** Elements and attributes whose URLs are names or web pages, which no player fetches as media. */
const REFERENCES = ['info', 'identifier', 'link', 'license', 'attribution'];
const IDENTIFIERS = ['rel', 'application', 'xml:base'];

/** Finds each track's `location` and each `image` in an XSPF playlist, as it streams by. */
export function createXspfReader(context: PieceContext): PieceReader {
  const parser = new XmlParser(XSPF);
  const basesOfOpenElements = new Map<XmlElement<Role>, Bases>();
  const exemptElements = new ExemptElements(isExemptElement);

  function* pieces(events: Iterable<XmlEvent<Role>>): Generator<Piece> {
    for (const event of events) {
      const isExempt = exemptElements.cover(event);
      if (event.type === 'close') {
        if (event.content) yield* linkPieces(event.element, event.content);
        basesOfOpenElements.delete(event.element);
      }
      const bytes = event.margin + event.raw;
      if (isExempt || event.type === 'close' || !mayHoldUrl(event.raw)) {
        if (bytes) yield bytes;
        continue;
      }
      if (event.margin) yield event.margin;
      if (event.type === 'other') yield* unreadContent(event.raw, event.line);
      else yield* tagPieces(event.element, ({ name }) => (IDENTIFIERS.includes(name) ? 'exempt' : undefined), context);
    }
  }

  function* linkPieces(element: XmlElement<Role>, content: string): Generator<Piece> {
    const kind = element.role === 'location' ? Kind.entry : Kind.other;
    const target = { kind, bases: () => basesAt(element) };
    for (const piece of contentPieces(content, contentLine(element), target, context)) {
      if (kind === Kind.entry && typeof piece !== 'string' && 'text' in piece) yield* entryPieces(piece, context);
      else yield piece;
    }
  }

  function basesAt(element: XmlElement<Role>): Bases {
    if (basesOfOpenElements.has(element)) return basesOfOpenElements.get(element);
    const outer = element.parent && basesAt(element.parent);
    const base = findAttribute(element.tag, 'xml:base');
    const bases: Bases = base ? [[...(outer?.[0] ?? []), attributeText(base, element.line, context)]] : outer;
    basesOfOpenElements.set(element, bases);
    return bases;
  }

  return {
    write: (bytes) => pieces(parser.write(bytes)),
    end: () => pieces(parser.end()),
  };
}

function isExemptElement({ name, role, parent }: XmlElement<Role>): boolean {
  if (role || !parent?.role) return false;
  const [, localName] = splitName(name);
  return localName === 'location' ? parent.role === 'playlist' : REFERENCES.includes(localName);
}

function entryPieces(link: LinkPiece, { literalPaths, purpose }: PieceContext): Piece[] {
  if (literalPaths) return [{ ...link, text: literalReference(link.text) }];
  if (purpose === 'strip' || !isAmbiguousName(link.text)) return [link];
  return [{ warning: { code: 'ambiguous-name', message: AMBIGUOUS_NAME, line: link.line } }, link];
}
