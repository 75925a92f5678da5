import { isAscii, isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { LinksealError, quote } from '../errors.js';
import { lazyPackage } from '../lazy.js';

export const iconv = lazyPackage<typeof Iconv>('iconv-lite');

export const UTF8 = 'utf-8';
/** An ASCII-based encoding that could not be told. Only a non-ASCII link or link heading makes that matter. */
export const UNKNOWN = 'unknown';

export const ENCODING_REMEDY =
  'name the encoding with --encoding (such as gbk or windows-1252), or save the file again as UTF-8';

/** Whether decoding lost some of the text. */
export function isGarbled(text: string): boolean {
  return text.includes('\ufffd');
}

/** The canonical name for an `--encoding` label. */
export function encodingNamed(label: string): string {
  const name = knownEncoding(label);
  if (name) return name;
  throw new LinksealError(
    'usage',
    `--encoding ${quote(label)} is not supported; try utf-8, utf-16le, gbk, windows-1252 or cp437`,
  );
}

export function knownEncoding(label: string): string | undefined {
  if (/^(cp|ms|windows-)936$/i.test(label)) return 'gbk';
  // The code pages of DOS, in which Windows still writes the names in a zip. Browsers know only 866.
  const page = /^(?:cp|ibm|oem)-?(437|737|775|85[0257]|862)$/i.exec(label)?.[1];
  if (page) return `cp${page}`;
  try {
    const { encoding } = new TextDecoder(label.replace(/^utf-?16-?([lb]e)?$/i, 'utf-16$1'));
    return encoding.startsWith('utf-') || iconv().encodingExists(encoding) ? encoding : undefined;
  } catch {
    return undefined;
  }
}

/** How the non-ASCII bytes that a scanner meets are read. UTF-16 reaches scanners as UTF-8. */
export class Charset {
  constructor(public name: string = UTF8) {}

  get isUtf8(): boolean {
    return this.name === UTF8;
  }

  /** Whether a character's second byte can look like `|` or `\`. */
  get isDoubleByte(): boolean {
    return /^(gbk|gb18030|big5|shift_jis)$/.test(this.name);
  }

  /** For text that bears on a link: exact, or an error. */
  decode(bytes: Buffer, line?: number): string {
    if (isAscii(bytes)) return bytes.toString('latin1');
    const text = this.name === UNKNOWN || (this.isUtf8 && !isUtf8(bytes)) ? undefined : this.decodeLoosely(bytes);
    if (text === undefined || isGarbled(text)) throw this.unreadable(line);
    return text;
  }

  /** For text that is only compared or shown. */
  decodeLoosely(bytes: Buffer): string {
    return this.isUtf8 || this.name === UNKNOWN ? bytes.toString() : iconv().decode(bytes, this.name);
  }

  encode(text: string): Buffer {
    return this.isUtf8 || this.name === UNKNOWN ? Buffer.from(text) : iconv().encode(text, this.name);
  }

  unreadable(line?: number): LinksealError {
    const cause =
      this.name === UNKNOWN
        ? "a link is not ASCII and the file's encoding is in doubt"
        : `a link holds U+FFFD or bytes that are not ${this.name}`;
    return new LinksealError('encoding', `${cause}; ${ENCODING_REMEDY}`, { line });
  }
}
