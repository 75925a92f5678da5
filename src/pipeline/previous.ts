import { LinksealError } from '../errors.js';
import { DocumentRewriter } from './document.js';
import { createJob, type DocumentInfo, type PublishedTokens, type Settings } from './job.js';
import type { LinkRecord } from './link-record.js';

/** Longer than any that we write. A batch has room for one on each link, and not for any length. */
const LONGEST_KEPT_TOKEN = 512;

/**
 * The tokens of a document's last signed version that are still valid. That version
 * is the only memory a live playlist needs: it survives a restart and never grows.
 */
export function publishedTokens(previous: Buffer, settings: Settings, document: DocumentInfo): PublishedTokens {
  const tokens = new Map<string, { token: string; expiry: number }>();
  const onLink = ({ proven }: LinkRecord): void => {
    if (proven?.token && proven.token.length <= LONGEST_KEPT_TOKEN) {
      tokens.set(proven.key, { token: proven.token, expiry: proven.expiry });
    }
  };
  const reader = new DocumentRewriter(createJob('verify', { ...settings, keepGoing: true }), document, { onLink });
  try {
    for (const _ of reader.write(previous, true));
  } catch (error) {
    // What cannot be read is about to be replaced anyway.
    if (!(error instanceof LinksealError)) throw error;
  }
  return tokens;
}
