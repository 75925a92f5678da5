import { LinksealError } from '../errors.js';
import { UTF8 } from './charset.js';

/** Turns a stream of bytes in one encoding into another. */
export type Transcoder = (chunk: Buffer, isLast?: boolean) => Buffer;

const UNCHANGED: Transcoder = (chunk) => chunk;

function isUtf16(encoding: string | undefined): encoding is 'utf-16le' | 'utf-16be' {
  return encoding === 'utf-16le' || encoding === 'utf-16be';
}

/** The encoding of the bytes that scanners get. */
export function scannableEncoding(encoding: string | undefined): string {
  return encoding === undefined || isUtf16(encoding) ? UTF8 : encoding;
}

/** From a document's encoding to what scanners read. Only UTF-16 needs a change; its mark carries over. */
export function toScannable(encoding: string | undefined): Transcoder {
  if (!isUtf16(encoding)) return UNCHANGED;
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (chunk, isLast) => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: !isLast }));
    } catch {
      throw new LinksealError('encoding', `the file is cut short or is not valid ${encoding}; save it again as UTF-8`);
    }
  };
}

/** The way back. */
export function fromScannable(encoding: string | undefined): Transcoder {
  if (!isUtf16(encoding)) return UNCHANGED;
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return (chunk, isLast) => {
    const littleEndian = Buffer.from(decoder.decode(chunk, { stream: !isLast }), 'utf16le');
    return encoding === 'utf-16le' ? littleEndian : littleEndian.swap16();
  };
}
