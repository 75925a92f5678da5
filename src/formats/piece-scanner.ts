import { input, textAt } from '../kernel/memory.js';
import { LIMITS, limitExceeded } from '../limits.js';
import type { LinkPiece, Piece, PieceContext, PieceReader, UnreadPiece } from './pieces.js';
import type { LinkSink, ScanContext, Scanner } from './scanner.js';
import { countLineEnds } from './xml/whitespace.js';

const BLOCK = 128 * 1024;

/** Lets a reader that works on text (the XML formats) serve as a Scanner. */
export class PieceScanner implements Scanner {
  private readonly reader: PieceReader;
  private pieces: Iterator<Piece> = [][Symbol.iterator]();
  /** What is left of a piece that was too long for its block. */
  private rest = '';
  /** The last block's unread pieces, as far as they have not been asked about. */
  private unread: { start: number; readonly end: number; line: number }[] = [];

  constructor(createReader: (context: PieceContext) => PieceReader, { purpose, literalPaths, charset }: ScanContext) {
    this.reader = createReader({
      purpose,
      literalPaths,
      decode: (bytes, line) => charset.decode(Buffer.from(bytes, 'latin1'), line),
    });
  }

  push(chunk: Buffer, isLast: boolean): void {
    this.pieces = this.read(chunk, isLast);
  }

  private *read(chunk: Buffer, isLast: boolean): Generator<Piece> {
    for (let at = 0; at < chunk.length; at += BLOCK) yield* this.reader.write(chunk.toString('latin1', at, at + BLOCK));
    if (isLast) yield* this.reader.end();
  }

  next(sink: LinkSink): boolean {
    input.clear();
    this.unread = [];
    let hasBlock = false;
    while (input.length < BLOCK && !sink.isFull) {
      const piece: Piece | undefined = this.rest || this.pieces.next().value;
      if (piece === undefined) break;
      hasBlock = true;
      if (typeof piece === 'string') this.putText(piece);
      else if ('problem' in piece) sink.reject(piece.problem);
      else if ('warning' in piece) sink.warn(piece.warning.code, piece.warning.message, piece.warning.line);
      else if ('unread' in piece) this.putUnread(piece);
      else putLink(piece, sink);
    }
    return hasBlock;
  }

  finish(): void {}

  lineOfStrayUrl(at: number): number | undefined {
    while (this.unread[0] && this.unread[0].end <= at) this.unread.shift();
    const piece = this.unread[0];
    if (!piece || at < piece.start) return undefined;
    piece.line += countLineEnds(textAt(piece.start, at));
    piece.start = at;
    return piece.line;
  }

  /** Whole, so that no block ends inside a URL. The limit on an XML token keeps it within the region. */
  private putUnread({ unread, line }: UnreadPiece): void {
    this.unread.push({ start: input.end, end: input.end + unread.length, line });
    input.putText(unread);
  }

  private putText(text: string): void {
    input.putText(text.slice(0, BLOCK));
    this.rest = text.slice(BLOCK);
  }
}

function putLink(piece: LinkPiece, sink: LinkSink): void {
  const { raw, kind, line } = piece;
  if (raw.length > LIMITS['line length']) throw limitExceeded('line length', 'shorten the element', { line });
  const start = input.end;
  input.putText(raw);
  sink.open(start, input.end, kind, line).embedding = piece;
  sink.commit();
}
