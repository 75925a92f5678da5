// The sign stage: makes each link's token by the selected form, and writes the new link in SCRATCH.

import { AMPERSAND, DOT, QUESTION_MARK, SLASH } from '../ascii';
import { Field, IN_QUERY, MESSAGES, NO_SITE, Row, RowFlag, TokenState } from '../layout';
import { byteAt, copy, putByte } from './bytes';
import { choose, chosenAt, hashMessages, putDigest } from './digests';
import { batch, expiryOf, fieldOf, form, prefixAt, rowAt } from './table';
import { putTemplate, written } from './template';
import { putTime } from './time';

const SPELLED_DIGEST = memory.data(256, 16);

/** Signs the batch's rows of the form's site. Returns the length of the longest new link. */
export function signLinks(message: usize, token: usize): usize {
  const count = chooseRowsToSign();
  hashMessages(message, count);
  let longest: usize = 0;
  let modelTime: usize = 0;
  let model: usize = 0;
  let modelEnd: usize = 0;
  for (let place = 0; place < count; place++) {
    const index = chosenAt(place);
    const row = rowAt(index);
    const start = startLink(row, form().isInPath !== 0);
    let end: usize;
    // Rows that share the text of their time share all of their tokens but the hash.
    if (fieldOf(index, Field.time).start === modelTime) {
      end = copy(putDigest(copy(start, model, written().start), index, form().encoding), written().end, modelEnd);
    } else {
      fieldOf(index, Field.hash).start = SPELLED_DIGEST;
      fieldOf(index, Field.hash).end = putDigest(SPELLED_DIGEST, index, form().encoding);
      model = start;
      modelEnd = end = putTemplate(start, token, index);
      modelTime = fieldOf(index, Field.time).start;
    }
    if (form().isInPath) end = copy(putWirePath(end, row), row.queryStart, row.queryEnd);
    longest = max(longest, finishNewLink(row, end));
  }
  return count < batch().last - batch().first ? max(longest, placeTokens(form().site)) : longest;
}

/** Writes the site's links anew with the tokens that they were given. Returns the length of the longest. */
export function placeTokens(site: i32): usize {
  let longest: usize = 0;
  for (let index = batch().first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site !== site || row.givenEnd === 0) continue;
    longest = max(longest, finishNewLink(row, putWithGivenToken(row)));
  }
  return longest;
}

/** Chooses the rows that need a new token, and spells their times. Returns how many they are. */
function chooseRowsToSign(): i32 {
  let count = 0;
  let expiry: f64 = -1;
  let timeStart: usize = 0;
  for (let index = batch().first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    if (row.site !== form().site) continue;
    if ((row.flags & (RowFlag.current | RowFlag.lapsed)) | i32(row.givenEnd)) continue;
    // Neighbours mostly expire together, and then share one text.
    if (expiryOf(index) !== expiry) {
      expiry = expiryOf(index);
      timeStart = batch().scratchEnd;
      batch().scratchEnd = putTime(timeStart, i64(expiry) - form().edgeTtl, form().timeFormat);
    }
    fieldOf(index, Field.time).start = timeStart;
    fieldOf(index, Field.time).end = batch().scratchEnd;
    row.coveredStart = row.nameStart;
    count = choose(count, index);
  }
  return count;
}

/** Writes a new link up to its token, which starts its path or ends its query. */
function startLink(row: Row, isInPath: bool): usize {
  row.newStart = batch().scratchEnd;
  if (isInPath) return putOrigin(row.newStart, row);
  const pathEnd = putUpToQuery(row.newStart, row);
  // A lone `?` is no query, unless it is what an old token has left of `?&`.
  const isEmpty = row.queryEnd - row.queryStart <= usize(row.oldToken === TokenState.absent);
  if (i32(isEmpty) | (row.flags & RowFlag.queryInToken)) return putByte(pathEnd, QUESTION_MARK);
  return putByte(copy(pathEnd, row.queryStart, row.queryEnd), AMPERSAND);
}

/** Adds the fragment to a new link, and returns its length. */
function finishNewLink(row: Row, end: usize): usize {
  if (row.fragmentStart < row.textEnd) end = copy(end, row.fragmentStart, row.textEnd);
  row.newEnd = batch().scratchEnd = end;
  return end - row.newStart;
}

function putWithGivenToken(row: Row): usize {
  if (row.tokenOffset === IN_QUERY) return copy(startLink(row, false), row.givenStart, row.givenEnd);
  const pathEnd = putWirePath(MESSAGES, row);
  const cut = MESSAGES + row.tokenOffset;
  row.newStart = batch().scratchEnd;
  const start = row.tokenOffset === 0 ? putOrigin(row.newStart, row) : putRoot(row.newStart, row);
  const end = copy(copy(copy(start, MESSAGES, cut), row.givenStart, row.givenEnd), cut, pathEnd);
  return (row.flags & RowFlag.queryInToken) === 0 ? copy(end, row.queryStart, row.queryEnd) : end;
}

/** Writes anew, with no token, the batch's rows that have all these flags and whose token has been removed. */
export function stripLinks(flags: i32): void {
  for (let index = batch().first, last = batch().last; index < last; index++) {
    const row = rowAt(index);
    const hadToken = row.oldToken !== TokenState.absent || (row.flags & RowFlag.hadOtherToken) !== 0;
    if (!hadToken || (row.flags & flags) !== flags || row.site === NO_SITE) continue;
    row.newStart = batch().scratchEnd;
    let end = copy(putUpToQuery(row.newStart, row), row.queryStart, row.queryEnd);
    // A link that was only a token would become a blank line, or with its fragment a comment.
    if (end === row.newStart) end = putByte(end, QUESTION_MARK);
    finishNewLink(row, end);
  }
}

/** Everything before the query: as it was written, unless it must become a full URL or has lost a token. */
function putUpToQuery(target: usize, row: Row): usize {
  if (i32(gainsOrigin(row)) | (row.flags & RowFlag.newPath)) return putWirePath(putRoot(target, row), row);
  return copy(target, row.textStart, row.pathEnd);
}

/** What stands before a whole path. With no host before it, a path that starts with two slashes would be read as one. */
function putRoot(target: usize, row: Row): usize {
  const end = putOrigin(target, row);
  const startsWithTwo =
    row.folderEnd - row.folderStart === 1 && row.nameStart < row.nameEnd && byteAt(row.nameStart) === SLASH;
  return end === target && startsWithTwo ? putByte(putByte(end, SLASH), DOT) : end;
}

export function gainsOrigin(row: Row): bool {
  const prefix = prefixAt(row.prefix);
  return prefix.addedEnd > prefix.folderEnd && (row.flags & RowFlag.staysRelative) === 0;
}

function putOrigin(target: usize, row: Row): usize {
  const prefix = prefixAt(row.prefix);
  if (gainsOrigin(row)) target = copy(target, prefix.folderEnd, prefix.addedEnd);
  return copy(target, row.textStart, row.textStart + prefix.originLength);
}

function putWirePath(target: usize, row: Row): usize {
  return copy(copy(target, row.folderStart, row.folderEnd), row.nameStart, row.nameEnd);
}
