// Markup that is generated, on its way into the block.

import { input } from '../../kernel/memory.js';
import type { RunReader } from '../scanner.js';
import { BLOCK_LENGTH, type LinkTarget, type XmlLinks } from '../xml/links.js';

/** Bytes (one character each) with links in double quotes. */
export interface LinkedPiece {
  text: string;
  readonly links: { readonly start: number; readonly end: number; readonly target: LinkTarget }[];
  readonly line: number;
}

/** Bytes copied from a template, in which a URL would be a missed link. */
export interface CopiedPiece {
  readonly text: string;
  readonly copies: 'attribute' | 'content';
  readonly line: number;
}

/** Elements that the kernel writes, as it adds their links to the table. */
export interface RunPiece extends RunReader {
  readonly isWritten: boolean;
}

export type Piece = string | LinkedPiece | CopiedPiece | RunPiece;
export type Markup = Generator<Piece>;

export function addLink(piece: LinkedPiece, attributeStart: string, url: string, target: LinkTarget): void {
  const start = piece.text.length + attributeStart.length;
  piece.text += attributeStart + url;
  piece.links.push({ start, end: start + url.length, target });
}

/** Adds markup to `input`, and pauses after each piece so that the block can end there. */
export function* insert(markup: Iterable<Piece>, links: XmlLinks): Generator<void> {
  for (const piece of markup) {
    if (typeof piece === 'string') {
      for (let at = 0; at < piece.length; at += BLOCK_LENGTH) yield input.putText(piece.slice(at, at + BLOCK_LENGTH));
    } else if ('addLinks' in piece) {
      while (!piece.isWritten) yield links.sink.takeRun(piece);
    } else {
      yield put(piece, links);
    }
  }
}

function put(piece: LinkedPiece | CopiedPiece, links: XmlLinks): void {
  const from = input.end;
  input.putText(piece.text);
  if ('links' in piece) {
    for (const { start, end, target } of piece.links)
      links.readValue(from + start, from + end, piece.line, '"', target);
  } else if (piece.copies === 'content') {
    links.unread.addContent(from, input.end, piece.line);
  } else {
    links.unread.add(from, input.end, piece.line);
  }
}
