// A zip may not say how its names are encoded. A wrong guess puts a document in the wrong folder, or renames the media
// that it links to, and either way a relative link leads nowhere.

import { quote } from '../errors.js';
import { NO_SITE } from '../kernel/layout.js';
import { textAt } from '../kernel/memory.js';
import { decodePath } from '../links/location.js';
import type { DocumentRewriter } from '../pipeline/document.js';
import { type LinkRow, pathOf } from '../pipeline/link-table.js';
import type { InputFile } from './listing.js';

const NOT_RELATIVE = /^\s*([a-z][a-z\d+.-]*:|[/\\])/i;

/** Has the document draw a warning at the first link that depends on such a guess. */
export function warnOfGuessedNames({ origin, name }: InputFile, rewriter: DocumentRewriter): void {
  const { job, stats, listeners } = rewriter;
  if (origin.kind !== 'entry' || job.command === 'strip') return;
  const { guessedEncoding, name: entryName } = origin.source;
  if (!guessedEncoding) return;
  // The path of the archive's root, which the guess has no part in.
  const root = decodePath(job.settings.base?.path ?? '').replace(/\/?$/, '/') + name.slice(0, -entryName.length);
  const dependsOnGuess = (row: LinkRow): boolean =>
    !NOT_RELATIVE.test(textAt(row.textStart, row.textEnd)) &&
    /\P{ASCII}/u.test(decodePath(pathOf(row)).slice(root.length));
  let hasWarned = false;
  listeners.push({
    afterBatch(rows): void {
      const row = hasWarned ? undefined : rows.find((each) => each.site !== NO_SITE && dependsOnGuess(each));
      if (!row) return;
      hasWarned = true;
      const cause = `the zip does not say how its names are encoded, and ${guessedEncoding} is a guess`;
      const remedy = `if ${quote(decodePath(pathOf(row)))} is right, give --encoding ${guessedEncoding}; if not, give the true encoding, such as gbk, big5, shift_jis or cp850`;
      stats.warn('guessed-name', `${cause}; ${remedy}`, row.line);
    },
  });
}
