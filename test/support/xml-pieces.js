import { LinksealError } from '../../src/errors.js';
import { SegmentRuns } from '../../src/formats/dash/segment-runs.js';
import { IN_CDATA } from '../../src/formats/xml/escaping.js';
import { input, output, textAt } from '../../src/kernel/memory.js';
import { Span } from '../../src/links/span.js';
import { table } from '../../src/pipeline/link-table.js';
import { Charset } from '../../src/text/charset.js';

export const toBytes = (text) => Buffer.from(text, 'utf8').toString('latin1');
export const fromBytes = (bytes) => Buffer.from(bytes, 'latin1').toString('utf8');

/** Drives a scanner, and cuts its blocks into pieces: bytes, links, problems and warnings. */
export function openReader(Scanner, { purpose = 'sign', literalPaths = false, areHostsNamed = true } = {}) {
  const scanner = new Scanner({ purpose, literalPaths, charset: new Charset(), hosts: { areNamed: areHostsNamed } });
  const span = new Span();
  const unread = [];
  let pieces;
  let copied;
  const copyUpTo = (end) => {
    if (end > copied) pieces.push(textAt(copied, end));
  };
  const sink = {
    isFull: false,
    open: (...place) => span.at(...place),
    commit() {
      copyUpTo(span.start);
      pieces.push(linkOf(span));
      copied = span.end;
    },
    // Items that stand in the document are left to the parser, but nothing else writes an expanded template's.
    takeRun(run) {
      if (!(run instanceof SegmentRuns)) return;
      for (const { start, end, kind, line } of table.rows.slice(0, run.addLinks(0, 0, { end: output.start }))) {
        Object.assign(span.at(start, end, kind, line), { bases: run.bases, escaping: run.escaping });
        this.commit();
      }
    },
    reject: (problem) => pieces.push({ problem }),
    warn: (code, message, line) => pieces.push({ warning: { code, message, line } }),
  };

  function write(bytes, isLast = false) {
    pieces = [];
    scanner.push(Buffer.from(bytes, 'latin1'), isLast);
    for (copied = input.start; scanner.next(sink); copied = input.start) {
      copyUpTo(input.end);
      if (/:\\?\//.test(textAt(input.start, input.end))) unread.push(...unreadRanges(scanner));
    }
    return pieces;
  }
  return { write, unread };
}

function linkOf({ start, end, kind, line, bases, embedding, escaping }) {
  const raw = textAt(start, end);
  const { text, write } = embedding ?? {
    text: fromBytes(textAt(output.start, escaping.rules.unescape(output.start, start, end))),
    write: (link) => link.replace(/./gs, (character) => escaping.rules.escapes[character] ?? character),
  };
  return { raw, text, kind, line, bases, write, isInCdata: escaping === IN_CDATA };
}

/** The stretches of the block in which the scanner would have a URL reported, each with its first line. */
function* unreadRanges(scanner) {
  for (let at = input.start; at < input.end; at++) {
    const start = at;
    const line = scanner.lineOfStrayUrl(at);
    if (line === undefined) continue;
    while (at < input.end && scanner.lineOfStrayUrl(at) !== undefined) at++;
    yield [textAt(start, at), line];
  }
}

/** Runs a scanner over bytes cut into chunks of the given sizes, in turn, and sorts what it gives. */
export function readBytes(Scanner, bytes, { sizes = [bytes.length], ...options } = {}) {
  const reader = openReader(Scanner, options);
  const pieces = [];
  const notes = [];
  const add = (piece) => {
    if (piece.problem || piece.warning) notes.push(piece);
    else if (typeof piece === 'string' && typeof pieces.at(-1) === 'string') pieces.push(pieces.pop() + piece);
    else pieces.push(piece);
  };
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = sizes[turn % sizes.length];
    reader.write(bytes.slice(at, at + size)).forEach(add);
    at += size;
  }
  reader.write('', true).forEach(add);

  const join = (spell) => pieces.map((piece) => (piece.write ? spell(piece) : piece)).join('');
  const links = pieces.filter((piece) => piece.write);
  return {
    pieces: [...pieces, ...notes, ...reader.unread],
    links,
    texts: links.map((link) => link.text),
    unread: reader.unread,
    warningCodes: notes.filter((note) => note.warning).map(({ warning }) => [warning.code, warning.line]),
    problems: notes.flatMap((note) => note.problem ?? []),
    warnings: notes.flatMap((note) => note.warning?.message ?? []),
    bytes: join((link) => link.raw),
    otherBytes: join(() => ''),
    rewrite: (change) => fromBytes(join((link) => toBytes(link.write(change(link.text, link))))),
  };
}

export const readText = (Scanner, text, options) => readBytes(Scanner, toBytes(text), options);

/** The error of our own that `action` throws. Any other is thrown on. */
export function refusalOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof LinksealError) return { code: error.code, line: error.line, message: error.message };
    throw error;
  }
  return undefined;
}
