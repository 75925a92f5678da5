// The words for a text that is not JSON.

import { LinksealError, quote } from '../../errors.js';
import { Expected, type JsonRun, JsonStop } from '../../kernel/json-layout.js';
import { bytes, textAt } from '../../kernel/memory.js';
import { limitExceeded } from '../../limits.js';

/** `closer` would close the innermost object or array. */
export function faultAt(stop: JsonStop, { at, line, expected }: JsonRun, closer: number): LinksealError {
  if (stop === JsonStop.tooLong)
    return limitExceeded('JSON string length', 'check that its quotes are closed', { line });
  if (stop === JsonStop.tooDeep) return limitExceeded('JSON depth', 'nest objects and arrays less deeply', { line });
  if (stop === JsonStop.badEscape) return invalidJson('a backslash starts no escape; write it as \\\\', line);
  if (stop === JsonStop.controlCharacter) {
    const cause = 'a string holds a line break, a tab or another control character';
    return invalidJson(`${cause}; close its quotes, or write that as an escape such as \\n`, line);
  }
  // Only one character is shown, as the rest of a word may not have been read yet.
  const found = bytes[at]! > 0x7f ? 'a character outside ASCII' : quote(textAt(at, at + 1));
  return invalidJson(
    `${found} stands where ${describe(expected, closer)} should; ${remedyFor(textAt(at, at + 1))}`,
    line,
  );
}

export function cutShort(line: number): LinksealError {
  return invalidJson('it ends in the middle of a value; check that it was written or copied to its end', line);
}

function describe(expected: Expected, closer: number): string {
  if (expected <= Expected.firstItem) return 'a value';
  if (expected <= Expected.firstName) return 'a name in double quotes';
  if (expected === Expected.comma) return `a comma or ${String.fromCharCode(closer)}`;
  return expected === Expected.colon ? 'a colon' : 'the end of the line';
}

function remedyFor(character: string): string {
  if ('/#'.includes(character)) return 'remove the comment';
  if ('NI'.includes(character)) return 'write null for NaN, None or Infinity';
  if ("'<".includes(character)) return 'export the data as JSON, with double quotes';
  return 'look for a comma, a quote or a bracket too many or too few';
}

function invalidJson(fault: string, line: number): LinksealError {
  return new LinksealError('syntax', `this is not valid JSON: ${fault}`, { line });
}
