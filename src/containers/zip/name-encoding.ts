import { isUtf8 } from 'node:buffer';
import { LinksealError, quote } from '../../errors.js';
import { iconv, isGarbled } from '../../text/charset.js';
import type { DirectoryRecord } from './directory.js';

const DEFAULT_LEGACY_ENCODING = 'gbk';
const UNICODE_ENCODING = /^(utf|ucs)/i;

/** Gives `undefined` for bytes that are not text in its encoding. */
type Decode = (bytes: Buffer) => string | undefined;

/** Decodes a record's name or comment. */
export type DecodeText = (record: DirectoryRecord, bytes: Buffer) => string | undefined;

/**
 * Settles one encoding for all the names that do not state theirs. Judged singly, many a short GBK name would pass
 * for UTF-8.
 */
export function chooseTextDecoder(records: readonly DirectoryRecord[], encoding?: string): DecodeText {
  const requested = encoding === undefined || UNICODE_ENCODING.test(encoding) ? undefined : encoding;
  const doubtful = records.filter(({ rawName, unicodeName }) => unicodeName === undefined && !isUtf8(rawName));
  if (doubtful.length === 0) return (_, bytes) => decodeUtf8(bytes);

  const decodeLegacy = legacyDecoder(requested ?? DEFAULT_LEGACY_ENCODING);
  return ({ claimsUtf8 }, bytes) => {
    if (!claimsUtf8) return decodeLegacy(bytes);
    // A false UTF-8 flag is overruled only on the user's word.
    return decodeUtf8(bytes) ?? (requested === undefined ? undefined : decodeLegacy(bytes));
  };
}

function decodeUtf8(bytes: Buffer): string | undefined {
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

function legacyDecoder(encoding: string): Decode {
  const unknown = `the encoding ${quote(encoding)} is unknown; give --encoding a name such as gbk, big5 or shift_jis`;
  if (!iconv().encodingExists(encoding)) throw new LinksealError('usage', unknown);
  return (bytes) => {
    const text = iconv().decode(bytes, encoding);
    return isGarbled(text) ? undefined : text;
  };
}
