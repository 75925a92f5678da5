// The plainest of what IPTV players read after a link. formats/iptv-suffixes.ts has the whole rules.

import { BAR, DOLLAR, EQUALS, FIRST_NON_ASCII, HASH } from '../ascii';
import { skipName } from './attributes';
import { byteAt, fillSet, find, findByte, findEither, isMember } from './bytes';
import { isOrdinaryUrl, mayBePadded } from './entries';
import { addLink, lineRun, NEEDS_CARE } from './line-links';

const ODD_BEFORE_LABEL = memory.data(32, 16);
fillSet(ODD_BEFORE_LABEL, '?&=/', false);
const ODD_IN_LABEL = memory.data(32, 16);
fillSet(ODD_IN_LABEL, '{?&/.|$:', false);
const LONGEST_HEADER_NAME: usize = 60;

/** Adds the URLs of `url#backup`, each without its `|Header=value` or `$label`, to a table of `count` rows. */
export function addChannelLinks(from: usize, to: usize, count: i32): i32 {
  if (mayBePadded(lineRun().paddingBytes, from, to) || byteAt(to - 1) === HASH) return NEEDS_CARE;
  for (let start = from; start < to && count !== NEEDS_CARE; ) {
    const end = findByte(HASH, start, to);
    const linkEnd = startOfSuffix(start, end);
    count = isOrdinaryUrl(start, linkEnd) ? addLink(start, linkEnd, lineRun().kind, count) : NEEDS_CARE;
    start = end + 1;
  }
  return count;
}

/** `end` if the entry has none that is beyond doubt. */
function startOfSuffix(start: usize, end: usize): usize {
  const mark = findEither(BAR, DOLLAR, start, end);
  if (mark === end) return end;
  return (byteAt(mark) === BAR ? startsHeaders(mark, end) : startsLabel(mark, end)) ? mark : end;
}

/** After a byte outside ASCII, a bar could be the second half of a character. */
function startsHeaders(bar: usize, end: usize): bool {
  const nameEnd = skipName(bar + 1, min(bar + LONGEST_HEADER_NAME, end));
  const hasName = nameEnd > bar + 1 && nameEnd < end && byteAt(nameEnd) === EQUALS;
  return hasName && byteAt(bar - 1) < FIRST_NON_ASCII;
}

function startsLabel(dollar: usize, end: usize): bool {
  return !isMember(ODD_BEFORE_LABEL, byteAt(dollar - 1)) && find(ODD_IN_LABEL, dollar + 1, end) === end;
}
