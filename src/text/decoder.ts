import { isAscii } from 'node:buffer';
import { Backlog, NO_BYTES } from './backlog.js';
import { Charset } from './charset.js';
import { declaredEncoding, guessEncoding, MARK_LENGTH, markedEncoding } from './guess-encoding.js';
import { scannableEncoding, type Transcoder, toScannable } from './utf16.js';

const SAMPLE_LENGTH = 16 * 1024;
const PROLOGUE_LENGTH = 200;

/**
 * The one place that settles a document's encoding. ASCII flows through at once.
 * From the first other byte, a sample of fixed length is held back and judged,
 * so the verdict does not depend on where chunks are cut.
 */
export class Decoder {
  readonly charset: Charset = new Charset();
  /** The document's encoding, once it is known. */
  encoding: string | undefined;
  private transcode: Transcoder | undefined;
  private readonly held = new Backlog();
  private prologue = '';

  /** A byte-order mark overrules the `stated` encoding. */
  constructor(private readonly stated: string | undefined) {}

  /** The bytes that are ready for a scanner, valid until the next call. */
  write(chunk: Buffer, isLast: boolean): Buffer {
    if (this.transcode) return this.encoding ? this.transcode(chunk, isLast) : this.watchForNonAscii(chunk, isLast);
    if (this.held.length + chunk.length < MARK_LENGTH && !isLast) return this.hold(chunk);

    const head = this.held.takeWith(chunk);
    const encoding = markedEncoding(head) ?? this.stated;
    if (encoding) this.settle(encoding);
    this.transcode = toScannable(encoding);
    return this.write(head, isLast);
  }

  private watchForNonAscii(chunk: Buffer, isLast: boolean): Buffer {
    const isPlain = this.held.length === 0 && isAscii(chunk);
    if (this.prologue.length < PROLOGUE_LENGTH && !(isPlain && isLast)) {
      this.prologue += chunk.toString('latin1', 0, PROLOGUE_LENGTH - this.prologue.length);
    }
    if (isPlain) return chunk;

    const asciiLength = this.held.length > 0 ? 0 : chunk.findIndex((byte) => byte > 0x7f);
    if (this.held.length + chunk.length - asciiLength <= SAMPLE_LENGTH && !isLast) {
      this.hold(chunk.subarray(asciiLength));
      return chunk.subarray(0, asciiLength);
    }
    const all = this.held.takeWith(chunk);
    const rest = all.subarray(asciiLength);
    const sample = rest.subarray(0, SAMPLE_LENGTH);
    this.settle(declaredEncoding(this.prologue) ?? guessEncoding(sample, sample.length === rest.length));
    return all;
  }

  private hold(chunk: Buffer): Buffer {
    this.held.append(chunk);
    return NO_BYTES;
  }

  private settle(encoding: string): void {
    this.encoding = encoding;
    this.charset.name = scannableEncoding(encoding);
  }
}

/** A small file's whole text, however it was saved. */
export function decodeFile(content: Buffer): string {
  const decoder = new Decoder(undefined);
  const text = decoder.write(content, true);
  return decoder.charset.decodeLoosely(text).replace(/^\ufeff/, '');
}
