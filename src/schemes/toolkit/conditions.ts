// What a genuine token can still be refused for, and what a link needs to be given one.

import { LinksealError, type Problem, quote } from '../../errors.js';
import { isoTime } from '../../time/instant.js';

export const NO_ORIGIN: Problem = {
  code: 'no-base',
  message: "this scheme signs the protocol and the host; give the public URL of the document's folder with --base",
};

export function outsideScope(opens: string): Problem {
  return { code: 'mismatch', message: `the token opens only ${quote(opens)}, and not this link; sign the link again` };
}

export function notYetValid(start: number | undefined, now: number): Problem | undefined {
  if (start === undefined || start <= now) return undefined;
  return { code: 'expired', message: `the link is not valid until ${isoTime(start)}; check the clock that signed it` };
}

/** The token names something else than the option does. An option that is not given agrees with any token. */
export function disagreement(
  option: string,
  given: string | undefined,
  found: string | undefined,
): Problem | undefined {
  if (given === undefined || found === undefined || given === found) return undefined;
  return { code: 'mismatch', message: `the token is for ${quote(found)}, but ${option} is ${quote(given)}; check it` };
}

/** Throws if a folder holds a character that has a meaning of its own in the vendor's pattern. */
export function requireLiteral(folder: string, special: RegExp, pattern: string): void {
  const character = special.exec(folder)?.[0];
  if (character === undefined) return;
  const remedy = 'rename it, or choose another --scope';
  throw new LinksealError(
    'unsupported',
    `${quote(folder)} holds ${character}, which ${pattern} cannot spell; ${remedy}`,
  );
}

/** `*` is any text and `?` any one character. Only for a pattern that a key has vouched for: it can backtrack. */
export function fitsPattern(pattern: string, text: string): boolean {
  let [at, next, afterStar, resumeAt] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[next] === '*') [afterStar, resumeAt] = [++next, at];
    else if (pattern[next] === '?' || pattern[next] === text[at]) [at, next] = [at + 1, next + 1];
    else if (afterStar >= 0) [at, next] = [++resumeAt, afterStar];
    else return false;
    if (afterStar === pattern.length) return true;
  }
  return /^\**$/.test(pattern.slice(next));
}

/** What stands before a pattern's final `*`, if that is its only wildcard. */
export function prefixOf(pattern: string): string | undefined {
  return /^[^*?]*\*$/.test(pattern) ? pattern.slice(0, -1) : undefined;
}

/** The path of a prefix of URLs, if it is one of this origin. */
export function folderUnder(origin: string, prefix: string | undefined): string | undefined {
  return prefix?.startsWith(`${origin}/`) ? prefix.slice(origin.length) : undefined;
}
