import { LinksealError } from '../errors.js';
import type { DocumentInfo } from './document.js';
import { createJob, type Settings } from './job.js';
import { Reading } from './reading.js';
import type { LinkRecord } from './record.js';
import type { Published } from './steps.js';

/** Longer than any that we write. A batch has room for one on each link, and not for any length. */
const LONGEST_KEPT_TOKEN = 512;

/**
 * The tokens of a document's last signed version that are still valid. That version
 * is the only memory a live playlist needs: it survives a restart and never grows.
 */
export function publishedTokens(previous: Buffer, settings: Settings, document: DocumentInfo): Published {
  const tokens = new Map<string, { token: string; expiry: number }>();
  const onLink = ({ proven, expiry }: LinkRecord): void => {
    if (proven && expiry && proven.token.length <= LONGEST_KEPT_TOKEN) {
      tokens.set(proven.key, { token: proven.token, expiry });
    }
  };
  const reading = new Reading(createJob('verify', { ...settings, keepGoing: true }), document, { onLink });
  try {
    for (const _ of reading.write(previous, true));
  } catch (error) {
    // What cannot be read is about to be replaced anyway.
    if (!(error instanceof LinksealError)) throw error;
  }
  return tokens;
}
