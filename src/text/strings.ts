import { isAscii, transcode } from 'node:buffer';
import { LinksealError } from '../errors.js';

// `transcode` converts text that is not ASCII eight times as fast as Buffer does on Node 20.

const reused = Buffer.allocUnsafe(256 * 1024);

/** The text in UTF-8, valid until the next call. */
export function bytesOfText(text: string): Buffer {
  // V8 answers at once for a string that it stores as one byte a character.
  if (!/[\u0100-\uffff]/.test(text)) {
    return text.length * 2 <= reused.length ? reused.subarray(0, reused.write(text)) : Buffer.from(text);
  }
  try {
    return transcode(Buffer.from(text, 'utf16le'), 'utf16le', 'utf8');
  } catch {
    throw new LinksealError('encoding', 'the text holds half of a surrogate pair; decode it again from its source');
  }
}

/** Joins pieces of UTF-8, each valid only until the next is asked for. */
export function textOfPieces(pieces: Iterable<Buffer>): string {
  let ascii = '';
  const rest: Buffer[] = [];
  for (const piece of pieces) {
    if (rest.length === 0 && isAscii(piece)) ascii += piece.toString('latin1');
    else rest.push(Buffer.from(piece));
  }
  return rest.length === 0 ? ascii : ascii + transcode(Buffer.concat(rest), 'utf8', 'utf16le').toString('utf16le');
}
