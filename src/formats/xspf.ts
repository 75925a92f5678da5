import { Kind } from '../links/kind.js';
import type { BaseChain, Piece, PieceContext, PieceReader } from './pieces.js';
import { contentPieces } from './xml/links.js';
import { type Grammar, type XmlElement, type XmlEvent, XmlParser } from './xml/parser.js';
import { findAttribute } from './xml/tags.js';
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

/** Finds each track's `location` and each `image` in an XSPF playlist, as it streams by. */
export function createXspfReader(context: PieceContext): PieceReader {
  const parser = new XmlParser(XSPF);
  const basesOfOpenElements = new Map<XmlElement<Role>, Bases>();

  function* pieces(events: Iterable<XmlEvent<Role>>): Generator<Piece> {
    for (const event of events) {
      if (event.type === 'close') {
        const { element, content } = event;
        const kind = element.role === 'location' ? Kind.entry : Kind.other;
        if (content) yield* contentPieces(element, content, { kind, bases: () => basesAt(element) }, context);
        basesOfOpenElements.delete(element);
      }
      const bytes = event.margin + event.raw;
      if (bytes) yield bytes;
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
