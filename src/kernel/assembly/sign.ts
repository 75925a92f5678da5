// The sign stage: makes each link's token by the selected form, and writes the new link in SCRATCH.

import { AMPERSAND, DOT, QUESTION_MARK, SLASH } from '../ascii';
import { Field, IN_QUERY, MESSAGES, NO_SITE, Row, RowFlag, TokenState } from '../layout';
import { byteAt, copy, putByte } from './bytes';
import { hashQueued, putDigest, queueMessageOf } from './digests';
import { batch, expiryOf, fieldOf, form, prefixAt, rowAt } from './table';
import { putTemplate } from './template';
import { putTime } from './time';

const SPELLED_DIGEST = memory.data(256, 16);

/** Signs the batch's rows of the form's site. Returns the length of the longest new link. */
export function signLinks(message: usize, token: usize): usize {
  hashMessages(message);
  let longest: usize = 0;
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    if (!isToBeSigned(row)) continue;
    fieldOf(index, Field.hash).start = SPELLED_DIGEST;
    fieldOf(index, Field.hash).end = putDigest(SPELLED_DIGEST, index, form().encoding);
    row.newStart = batch().scratchEnd;
    const end = form().isInPath ? putWithPathToken(row, index, token) : putWithQueryToken(row, index, token);
    row.newEnd = batch().scratchEnd = copy(end, row.fragmentStart, row.textEnd);
    longest = max(longest, row.newEnd - row.newStart);
  }
  return longest;
}

/** Writes the site's links anew with the tokens that they were given. Returns the length of the longest. */
export function placeTokens(site: i32): usize {
  let longest: usize = 0;
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    if (row.site !== site || row.givenEnd === 0) continue;
    row.newStart = batch().scratchEnd;
    const end = row.tokenOffset === IN_QUERY ? putWithQueryToken(row, index, 0) : putWithTokenInside(row);
    row.newEnd = batch().scratchEnd = copy(end, row.fragmentStart, row.textEnd);
    longest = max(longest, row.newEnd - row.newStart);
  }
  return longest;
}

function isToBeSigned(row: Row): bool {
  return row.site === form().site && (row.flags & (RowFlag.current | RowFlag.lapsed)) === 0;
}

function hashMessages(message: usize): void {
  let expiry: f64 = -1;
  let timeStart: usize = 0;
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    if (!isToBeSigned(row) || row.givenEnd !== 0) continue;
    // Neighbours mostly expire together, and then share one text.
    if (expiryOf(index) !== expiry) {
      expiry = expiryOf(index);
      timeStart = batch().scratchEnd;
      batch().scratchEnd = putTime(timeStart, i64(expiry) - form().edgeTtl, form().timeFormat);
    }
    fieldOf(index, Field.time).start = timeStart;
    fieldOf(index, Field.time).end = batch().scratchEnd;
    row.coveredStart = row.nameStart;
    queueMessageOf(index, message);
  }
  hashQueued();
}

function putWithPathToken(row: Row, index: i32, token: usize): usize {
  const tokenEnd = putToken(putOrigin(row.newStart, row), row, index, token);
  return copy(putWirePath(tokenEnd, row), row.queryStart, row.queryEnd);
}

function putWithTokenInside(row: Row): usize {
  const pathEnd = putWirePath(MESSAGES, row);
  const cut = MESSAGES + row.tokenOffset;
  const start = row.tokenOffset === 0 ? putOrigin(row.newStart, row) : putRoot(row.newStart, row);
  const end = copy(copy(copy(start, MESSAGES, cut), row.givenStart, row.givenEnd), cut, pathEnd);
  return (row.flags & RowFlag.queryInToken) === 0 ? copy(end, row.queryStart, row.queryEnd) : end;
}

function putWithQueryToken(row: Row, index: i32, token: usize): usize {
  const pathEnd = putUpToQuery(row.newStart, row);
  // A lone `?` is no query, unless it is what an old token has left of `?&`.
  const isEmpty = row.queryEnd - row.queryStart <= usize(row.oldToken === TokenState.absent);
  const hasQuery = !isEmpty && (row.flags & RowFlag.queryInToken) === 0;
  const queryEnd = hasQuery ? copy(pathEnd, row.queryStart, row.queryEnd) : pathEnd;
  return putToken(putByte(queryEnd, hasQuery ? AMPERSAND : QUESTION_MARK), row, index, token);
}

function putToken(target: usize, row: Row, index: i32, token: usize): usize {
  return row.givenEnd !== 0 ? copy(target, row.givenStart, row.givenEnd) : putTemplate(target, token, index);
}

/** Writes anew, with no token, the batch's rows that have all these flags and whose token has been removed. */
export function stripLinks(flags: i32): void {
  for (let index = batch().first; index < batch().last; index++) {
    const row = rowAt(index);
    const hadToken = row.oldToken !== TokenState.absent || (row.flags & RowFlag.hadOtherToken) !== 0;
    if (!hadToken || (row.flags & flags) !== flags || row.site === NO_SITE) continue;
    row.newStart = batch().scratchEnd;
    let end = copy(putUpToQuery(row.newStart, row), row.queryStart, row.queryEnd);
    // A link that was only a token would become a blank line, or with its fragment a comment.
    if (end === row.newStart) end = putByte(end, QUESTION_MARK);
    row.newEnd = batch().scratchEnd = copy(end, row.fragmentStart, row.textEnd);
  }
}

/** Everything before the query: as it was written, unless it must become a full URL or has lost a token. */
function putUpToQuery(target: usize, row: Row): usize {
  if (!gainsOrigin(row) && (row.flags & RowFlag.newPath) === 0) return copy(target, row.textStart, row.pathEnd);
  return putWirePath(putRoot(target, row), row);
}

/** What stands before a whole path. With no host before it, a path that starts with two slashes would be read as one. */
function putRoot(target: usize, row: Row): usize {
  const end = putOrigin(target, row);
  const startsWithTwo =
    row.folderEnd - row.folderStart === 1 && row.nameStart < row.nameEnd && byteAt(row.nameStart) === SLASH;
  return end === target && startsWithTwo ? putByte(putByte(end, SLASH), DOT) : end;
}

export function gainsOrigin(row: Row): bool {
  return prefixAt(row.prefix).addedEnd > prefixAt(row.prefix).folderEnd && (row.flags & RowFlag.staysRelative) === 0;
}

function putOrigin(target: usize, row: Row): usize {
  const prefix = prefixAt(row.prefix);
  if (gainsOrigin(row)) target = copy(target, prefix.folderEnd, prefix.addedEnd);
  return copy(target, row.textStart, row.textStart + prefix.originLength);
}

export function putWirePath(target: usize, row: Row): usize {
  return copy(copy(target, row.folderStart, row.folderEnd), row.nameStart, row.nameEnd);
}
