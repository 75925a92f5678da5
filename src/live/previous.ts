import { unlessRefused } from '../errors.js';
import { NOWHERE } from '../links/location.js';
import { DocumentRewriter } from '../pipeline/document.js';
import { createJob, type DocumentInfo, type PublishedTokens, type Settings } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/link-record.js';
import { resolveLink } from '../reference/link.js';
import { isForSameViewer } from '../reference/renewal.js';
import type { Token } from '../schemes/computed-form.js';

/**
 * The tokens of a document's last signed version that are still valid, and that allow this viewer just what new ones
 * would. That version is the only memory a live playlist needs: it survives a restart and never grows.
 */
export function publishedTokens(previous: Buffer, settings: Settings, document: DocumentInfo): PublishedTokens {
  const job = createJob('verify', { ...settings, keepGoing: true });
  const proven: NonNullable<LinkRecord['proven']>[] = [];
  const reader = new DocumentRewriter(job, document, { onLink: (link) => link.proven && proven.push(link.proven) });
  // What cannot be read is about to be replaced anyway.
  unlessRefused(() => {
    for (const _ of reader.write(previous, true));
  });

  const tokens = new Map<string, { token: Token; expiry: number }>();
  for (const { key, token, expiry, request, hasHost, site, isTemplate } of proven) {
    // `/.` keeps a path that starts with two slashes from being read as a host.
    const link = unlessRefused(() => resolveLink(hasHost ? request : `/.${request}`, NOWHERE));
    if (token && link && isForSameViewer({ ...link, isTemplate }, job.schemes[site]!, settings.now))
      tokens.set(key, { token, expiry });
  }
  return tokens;
}
