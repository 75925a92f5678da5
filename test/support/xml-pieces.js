import { LinksealError } from '../../src/errors.js';

export const toBytes = (text) => Buffer.from(text, 'utf8').toString('latin1');
export const fromBytes = (bytes) => Buffer.from(bytes, 'latin1').toString('utf8');

export function utf8Context(purpose, literalPaths = false) {
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  const decode = (bytes, line) => {
    try {
      return decoder.decode(Buffer.from(bytes, 'latin1'));
    } catch {
      throw new LinksealError('encoding', 'not UTF-8', { line });
    }
  };
  return { purpose, literalPaths, decode };
}

/** Runs a reader over bytes cut into chunks of the given sizes, in turn, and sorts what it gives. */
export function readBytes(createReader, bytes, { purpose = 'sign', literalPaths, sizes = [bytes.length] } = {}) {
  const reader = createReader(utf8Context(purpose, literalPaths));
  const pieces = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = sizes[turn % sizes.length];
    for (const piece of reader.write(bytes.slice(at, at + size))) pieces.push(piece);
    at += size;
  }
  for (const piece of reader.end()) pieces.push(piece);

  const join = (spell) =>
    pieces
      .map((piece) => (piece.write ? spell(piece) : typeof piece === 'string' ? piece : (piece.unread ?? '')))
      .join('');
  const links = pieces.filter((piece) => piece.write);
  return {
    pieces,
    links,
    texts: links.map((link) => link.text),
    unread: pieces.filter((piece) => piece.unread).map(({ unread, line }) => [unread, line]),
    warningCodes: pieces.filter((piece) => piece.warning).map(({ warning }) => [warning.code, warning.line]),
    problems: pieces.flatMap((piece) => piece.problem ?? []),
    warnings: pieces.flatMap((piece) => piece.warning?.message ?? []),
    bytes: join((link) => link.raw),
    otherBytes: join(() => ''),
    rewrite: (change) => fromBytes(join((link) => toBytes(link.write(change(link.text))))),
  };
}

export const readText = (createReader, text, options) => readBytes(createReader, toBytes(text), options);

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
