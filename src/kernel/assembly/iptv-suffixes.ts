// The plainest of what IPTV players read after a link. formats/iptv-suffixes.ts has the whole rules.

import { BAR, DOLLAR, EQUALS, FIRST_NON_ASCII, HASH } from '../ascii';
import { skipName } from './attributes';
import { byteAt, fillSet, find, findByte, findEither, isMember } from './bytes';

const ODD_BEFORE_LABEL = memory.data(32, 16);
fillSet(ODD_BEFORE_LABEL, '?&=/', false);
const ODD_IN_LABEL = memory.data(32, 16);
fillSet(ODD_IN_LABEL, '{?&/.#|$:', false);
const LONGEST_HEADER_NAME: usize = 60;

/** Where the `|Header=value` or `$label` of an entry starts, or `end` if it has none that is beyond doubt. */
export function startOfSuffix(start: usize, end: usize): usize {
  const mark = findEither(BAR, DOLLAR, start, end);
  if (mark === end || mark === start) return end;
  return (byteAt(mark) === BAR ? startsHeaders(mark, end) : startsLabel(mark, end)) ? mark : end;
}

/** After a byte outside ASCII, a bar could be the second half of a character. */
function startsHeaders(bar: usize, end: usize): bool {
  const nameEnd = skipName(bar + 1, min(bar + LONGEST_HEADER_NAME, end));
  const hasName = nameEnd > bar + 1 && nameEnd < end && byteAt(nameEnd) === EQUALS;
  return hasName && byteAt(bar - 1) < FIRST_NON_ASCII && findByte(HASH, nameEnd, end) === end;
}

function startsLabel(dollar: usize, end: usize): bool {
  return !isMember(ODD_BEFORE_LABEL, byteAt(dollar - 1)) && find(ODD_IN_LABEL, dollar + 1, end) === end;
}
