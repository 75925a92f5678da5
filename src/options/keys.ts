import { closeSync, openSync } from 'node:fs';
import { fileError, LinksealError } from '../errors.js';
import { DEFINITIONS, type SchemeSettings } from '../schemes/registry.js';
import { isPem } from '../schemes/toolkit/keys.js';
import { readFully } from '../storage/disk.js';
import { decodeFile } from '../text/decoder.js';
import { readPems } from './pem.js';

const LONGEST_KEY = 512;
/** A bare word, base64 or a PEM. */
const LIKE_A_KEY = /^(?:[a-z\d]{6,}|[\w-]{22,}|[\w+/-]{16,}==?|[a-z\d][a-z\d+/]{39})$|-----|\n/i;
const LARGEST_FILE = 1024 * 1024;

/** The text of a key file or config file, which may be a pipe. */
export function readSmallFile(path: string, label: string): string {
  const content = Buffer.allocUnsafe(LARGEST_FILE);
  let length = 0;
  try {
    const descriptor = openSync(path, 'r');
    try {
      length = readFully(descriptor, content, LARGEST_FILE);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw fileError(error, 'read', label);
  }
  if (length === LARGEST_FILE) {
    throw new LinksealError('usage', 'the file is over 1 MiB; is it the right one?', { file: label });
  }
  try {
    return decodeFile(content.subarray(0, length));
  } catch {
    throw new LinksealError('usage', 'the file is not readable text; save it as UTF-8', { file: label });
  }
}

export function readKeyFile(path: string): string[] {
  // What names no file may be the key itself, given by mistake.
  const file = LIKE_A_KEY.test(path) ? 'the key file' : path;
  const text = readSmallFile(path, file);
  if (isPem(text)) return readPems(text, file);
  const lines = text.split(/\r\n?|\n/);
  const keys = lines.flatMap((line, index) => (line.trim() === '' ? [] : [checkedKey(line, file, index + 1)]));
  if (keys.length === 0) {
    throw new LinksealError('no-key', 'the file is empty; put the key on its first line', { file });
  }
  return keys;
}

/** The key in an option or a variable; or the keys, if it holds several PEMs. */
export function keysIn(value: unknown): string[] {
  return typeof value === 'string' && isPem(value) ? readPems(value) : [checkedKey(value)];
}

/** A key without the padding that pasting adds. */
function checkedKey(value: unknown, file?: string, line?: number): string {
  const key = typeof value === 'string' ? value.trim() : '';
  if (key !== '' && key.length <= LONGEST_KEY && !/[\p{Cc}\p{Cf}\ufffd]/u.test(key)) return key;
  const message = `a key must be one line of 1 to ${LONGEST_KEY} visible characters; copy it again from the CDN's console`;
  throw new LinksealError('no-key', message, { file, line });
}

/** The vendors' pages disagree on what a key may be, so an odd one is only remarked on. */
export function keyWarning({ name, keys }: SchemeSettings): string | undefined {
  const { keyRule } = DEFINITIONS[name];
  if (!keyRule || keys.every((key) => keyRule.pattern.test(key))) return undefined;
  return `a key for ${name} is not ${keyRule.words}; check that it is exactly the one in the CDN's console`;
}
