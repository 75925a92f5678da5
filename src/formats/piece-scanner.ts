import { input } from '../kernel/memory.js';
import { LIMITS, limitExceeded } from '../limits.js';
import type { LinkPiece, Piece, PieceContext, PieceReader } from './pieces.js';
import type { LinkSink, ScanContext, Scanner } from './scanner.js';

const BLOCK = 128 * 1024;

/** Lets a reader that works on text (the XML formats) serve as a Scanner. */
export class PieceScanner implements Scanner {
  private readonly reader: PieceReader;
  private pieces: Iterator<Piece> = [][Symbol.iterator]();
  /** What is left of a piece that was too long for its block. */
  private rest = '';

  constructor(createReader: (context: PieceContext) => PieceReader, { purpose, charset }: ScanContext) {
    this.reader = createReader({
      purpose,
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
    let hasBlock = false;
    while (input.length < BLOCK && !sink.isFull) {
      const piece: Piece | undefined = this.rest || this.pieces.next().value;
      if (piece === undefined) break;
      hasBlock = true;
      if (typeof piece === 'string') this.putText(piece);
      else if ('problem' in piece) sink.reject(piece.problem);
      else if ('warning' in piece) sink.warn(piece.warning, piece.warning);
      else putLink(piece, sink);
    }
    return hasBlock;
  }

  finish(): void {}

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
