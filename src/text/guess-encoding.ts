import { isUtf8 } from 'node:buffer';
import { LinksealError } from '../errors.js';
import { knownEncoding, UNKNOWN, UTF8 } from './charset.js';

export const MARK_LENGTH = 4;

/** What a file's first bytes settle: a byte-order mark, or UTF-16's zero bytes. */
export function markedEncoding(head: Buffer): string | undefined {
  // Every mark starts with a byte above ASCII, or has a zero among its first two.
  if (head[0]! > 0 && head[0]! < 0x80 && head[1] !== 0) return undefined;
  const mark = head.toString('latin1', 0, MARK_LENGTH);
  if (mark === '\xff\xfe\0\0' || mark === '\0\0\xfe\xff') {
    throw new LinksealError('encoding', 'the file is in UTF-32; save it as UTF-8', { line: 1 });
  }
  if (mark.startsWith('\xef\xbb\xbf')) return UTF8;
  if (mark.startsWith('\xff\xfe') || /^([\t-~]\0){2}/.test(mark)) return 'utf-16le';
  if (mark.startsWith('\xfe\xff') || /^(\0[\t-~]){2}/.test(mark)) return 'utf-16be';
  return undefined;
}

/** A legacy encoding that an XML declaration names. */
export function declaredEncoding(prologue: string): string | undefined {
  const label = /^<\?xml[^>]*\sencoding\s*=\s*["']([\w-]+)["']/.exec(prologue)?.[1];
  return label === undefined || /utf|ascii/i.test(label) ? undefined : knownEncoding(label);
}

/**
 * Tells UTF-8 from GBK by a sample that starts at a character, and answers
 * UNKNOWN rather than guess: a general detector always names a winner, and a
 * wrong one would sign the wrong path.
 */
export function guessEncoding(sample: Buffer, isWhole: boolean): string {
  const text = isWhole ? sample : withoutCutCharacter(sample);
  const chinese = countGbk(text);
  const mayBeGbk = chinese.common > 0 && chinese.common >= 3 * chinese.rare;
  if (isUtf8(text) && !(mayBeGbk && looksAccidental(text.toString()))) return UTF8;
  return mayBeGbk && chinese.common >= 4 && chinese.beyondKorean ? 'gb18030' : UNKNOWN;
}

function withoutCutCharacter(sample: Buffer): Buffer {
  for (let cut = 0; cut < 4; cut++) {
    if (isUtf8(sample.subarray(0, sample.length - cut))) return sample.subarray(0, sample.length - cut);
  }
  return sample;
}

const TWO_BYTE_ONLY = /^[^\u0800-\uffff]*$/;
/** Two-byte characters outside everyday Latin, Greek, Cyrillic, Armenian, Hebrew and Arabic. */
const UNUSUAL =
  /[\u0330-\u0385\u0180-\u019f\u01b1-\u0217\u021c-\u02ff\u03cf-\u03ff\u0460-\u048f\u04a4-\u04ad\u04b2-\u052f\u0700-\u07ff]/;

/** Some GBK is valid UTF-8 by accident: 学习 reads as ѧϰ. */
function looksAccidental(text: string): boolean {
  return TWO_BYTE_ONLY.test(text) && UNUSUAL.test(text);
}

function countGbk(sample: Buffer): { common: number; rare: number; beyondKorean: boolean } {
  const count = { common: 0, rare: 0, beyondKorean: false };
  for (let at = 0; at < sample.length - 1; at++) {
    const lead = sample[at]!;
    if (lead < 0x80) continue;
    const trail = sample[++at]!;
    if (trail < 0x30) return { ...count, common: 0 };
    // GB 2312's punctuation and its 3,755 everyday characters. EUC-KR's Hangul shares these rows up to C8.
    const isCommon = trail >= 0xa1 && ((lead >= 0xa1 && lead <= 0xa3) || (lead >= 0xb0 && lead <= 0xd7));
    count[isCommon ? 'common' : 'rare']++;
    count.beyondKorean ||= isCommon && lead > 0xc8;
  }
  return count;
}
