import type { Problem } from '../errors.js';
import { textAt } from '../kernel/memory.js';
import { createJob, type Settings } from '../pipeline/job.js';
import { runOnUrl } from '../pipeline/single-url.js';
import { fillTemplate, normalisedPath, templateOf } from '../schemes/message.js';
import type { SchemeSettings } from '../schemes/table.js';

/** A well-formed token and what it covers, as text. */
export interface Fields {
  readonly origin: string;
  readonly path: string;
  /** With its `?`, without the token. */
  readonly query: string;
  /** In shape A, `time-rand-uid`. */
  readonly time: string;
  readonly hash: string;
  readonly preview: string | undefined;
}

/** What one scheme makes of a URL. */
export interface UrlReading {
  readonly scheme: SchemeSettings;
  readonly problem: Problem | undefined;
  /** Absent if the URL does not resolve. */
  readonly path: string | undefined;
  readonly fields: Fields | undefined;
  readonly expiry: number | undefined;
  /** The index of the key that matches, or -1. */
  readonly key: number;
}

export function readUrl(url: string, settings: Settings): UrlReading {
  const job = createJob('verify', settings, 'single URLs');
  const link = runOnUrl(job, url);
  const { token, lead, problem } = link;
  const { scheme } = settings.sites[Math.max(lead.site, 0)]!;
  if (lead.site < 0 || token.state !== 'present') {
    return {
      scheme,
      problem,
      path: lead.site < 0 ? undefined : link.path(),
      fields: undefined,
      expiry: undefined,
      key: -1,
    };
  }
  const isPreview = token.isPreview || (scheme.preview !== undefined && token.previewEnd > 0);
  const fields = {
    origin: lead.origin,
    path: link.folder.text + textAt(token.nameStart, link.nameEnd),
    query: job.schemes[lead.site]!.bareTarget(link).slice(link.path().length),
    time: textAt(token.stampStart, token.stampEnd),
    hash: textAt(token.hashStart, token.hashEnd),
    preview: isPreview ? textAt(token.previewStart, token.previewEnd) : undefined,
  };
  return { scheme, problem, path: fields.path, fields, expiry: token.expiry, key: token.key };
}

/** The path as the scheme hashes it. */
export function hashedPath(scheme: SchemeSettings, path: string): string {
  return scheme.decodesPath ? Buffer.from(normalisedPath(path), 'latin1').toString() : path;
}

export function messageOf(scheme: SchemeSettings, { path, time, preview }: Fields, key: string): string {
  return fillTemplate(templateOf(scheme, preview !== undefined), { path, time, key, preview: preview ?? '' });
}
