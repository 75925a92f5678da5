// What a run says of the files that it passed over, and of having found nothing to do.

import type { Command } from '../pipeline/job.js';
import { addProblem, addWarning, type Tally, whyNoLinks } from '../pipeline/tally.js';
import type { Listing } from './listing.js';
import { globsFor } from './selection.js';

export function notePassedOver(tally: Tally, { passedOver }: Listing): void {
  if (passedOver.length === 0) return;
  tally.passedOver = { files: passedOver.length, include: globsFor(passedOver.map(({ name }) => name)) };
}

export function remarkOnEmptyRun(command: Command, tally: Tally): void {
  if (tally.failed > 0 || tally.signed + tally.verified + tally.stripped + tally.kept + tally.lapsed > 0) return;
  const hint = whyNoLinks(tally);
  if (tally.files === 0) {
    const extensions = '.m3u8, .m3u, .mpd, .pls, .xspf, .csv, .tsv, .urls or .txt';
    const globs = tally.passedOver?.include.map((glob) => `--include "${glob}"`).join(' ');
    const remedy = globs
      ? `to read the files that were passed over, add ${globs}`
      : `those in a folder or zip must end in ${extensions}, or match --include, and not match --exclude`;
    addProblem(tally, { code: 'no-links', message: `no document was found; ${remedy}` });
  } else if (command === 'verify') {
    addProblem(tally, { code: 'no-links', message: `no link was found to verify: ${hint}` });
  } else if (command === 'sign') {
    addWarning(tally, {}, 'nothing-signed', `no link was signed: ${hint}`);
  }
}
