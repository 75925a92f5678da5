// A name without the UTF-8 flag is CP437, says APPNOTE's appendix D. Windows writes its own code page there instead,
// and macOS writes UTF-8.

import { isAscii, isUtf8 } from 'node:buffer';
import { LinksealError, quote } from '../../errors.js';
import { iconv, isGarbled, UTF8 } from '../../text/charset.js';
import { guessEncoding } from '../../text/guess-encoding.js';
import type { DirectoryRecord } from './directory.js';

const UNICODE_ENCODING = /^(utf|ucs)/i;
const MOST_SAMPLED_SEGMENTS = 2000;

/** CP437's accented letters and ß. */
const LETTER = String.raw`[\x80-\x9a\xa0-\xa5\xe1]`;
/** The same, with its currency signs, punctuation, µ, ±, ° and ², but not its box drawing and Greek. */
const CP437_TEXT = /[\x80-\xaf\xe1\xe6\xf1\xf8\xfd]/g;
/**
 * Takes one GBK character at a time, and captures it if it reads better as Western text: a letter and ASCII, which is
 * a rare character in GBK, or two letters, unless they are GBK's punctuation or kana and start a word.
 */
const GBK_CHARACTER = new RegExp(
  String.raw`(${LETTER}[^\x80-\xff]|[\x80-\x9a\xa0]${LETTER}|(?<=[a-zA-Z])${LETTER}{2})|[\x80-\xff][^]`,
  'g',
);

export interface NameDecoder {
  /** Decodes a record's name or comment. Gives `undefined` for bytes that are not text in its encoding. */
  decode(record: DirectoryRecord, bytes: Buffer): string | undefined;
  /** The encoding that was taken for unflagged names, if it is in doubt. */
  readonly guess?: string | undefined;
}

/**
 * Settles one encoding for all the names that do not state theirs. Judged singly, many a short GBK name would pass
 * for UTF-8.
 */
export function chooseNameDecoder(records: readonly DirectoryRecord[], encoding?: string): NameDecoder {
  const requested = encoding === undefined || UNICODE_ENCODING.test(encoding) ? undefined : encoding;
  const unstated = records.filter((record) => !isAscii(record.rawName) && record.unicodeName === undefined);
  const sample = sampleOf(unstated.filter(({ claimsUtf8 }) => !claimsUtf8));
  const apparent = guessEncoding(sample, true);
  const isUtf8Meant = apparent === UTF8 || encoding === UTF8;
  if (isUtf8Meant && unstated.every(({ rawName }) => isUtf8(rawName)))
    return { decode: (_, bytes) => decodeUtf8(bytes) };

  const legacy = requested ?? likelyEncoding(sample);
  if (legacy && !iconv().encodingExists(legacy)) {
    const remedy = 'give --encoding a name such as gbk, big5, shift_jis or cp437';
    throw new LinksealError('usage', `the encoding ${quote(legacy)} is unknown; ${remedy}`);
  }
  return {
    guess: requested || (legacy === 'gbk' && apparent === 'gb18030') ? undefined : legacy,
    decode({ claimsUtf8 }, bytes): string | undefined {
      if (!claimsUtf8) return decodeLegacy(bytes, legacy);
      // A false UTF-8 flag is overruled only on the user's word.
      return decodeUtf8(bytes) ?? decodeLegacy(bytes, requested);
    },
  };
}

/** Each name of a file or folder counts once, however many entries lie below it. */
function sampleOf(records: readonly DirectoryRecord[]): Buffer {
  const segments = new Set<string>();
  for (const { rawName } of records) {
    for (const segment of rawName.toString('latin1').split('/')) if (/[\x80-\xff]/.test(segment)) segments.add(segment);
    if (segments.size >= MOST_SAMPLED_SEGMENTS) break;
  }
  return Buffer.from(`${[...segments].join('/')}/`, 'latin1');
}

/** Nothing if the names are text in neither GBK nor CP437. */
function likelyEncoding(sample: Buffer): string | undefined {
  const text = sample.toString('latin1');
  const characters = [...text.matchAll(GBK_CHARACTER)];
  const western = characters.filter(([, captured]) => captured !== undefined).length;
  if (western * 2 <= characters.length && decodeLegacy(sample, 'gbk') !== undefined) return 'gbk';
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return count(CP437_TEXT) >= 0.75 * count(/[\x80-\xff]/g) ? 'cp437' : undefined;
}

function decodeUtf8(bytes: Buffer): string | undefined {
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

function decodeLegacy(bytes: Buffer, encoding: string | undefined): string | undefined {
  if (isAscii(bytes)) return bytes.toString('latin1');
  const text = encoding && iconv().decode(bytes, encoding);
  return text && !isGarbled(text) ? text : undefined;
}
