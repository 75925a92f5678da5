// Both passes share the stages, so both would make a stage's mistake. Here the reference signer, which shares none,
// signs a sample of the links from their original text, and must come to the same result.

import { unlessRefused } from '../errors.js';
import { NO_SITE, RowFlag } from '../kernel/layout.js';
import { bytes, kernel, textAt, viewOf } from '../kernel/memory.js';
import type { Kind } from '../links/kind.js';
import { calendarOf } from '../links/lifetime.js';
import type { Location } from '../links/location.js';
import type { DocumentRewriter } from '../pipeline/document.js';
import { batch, expiries, type LinkRow, rowsFoundBy, table } from '../pipeline/link-table.js';
import type { BatchListener } from '../pipeline/pass.js';
import { usualExpiry } from '../reference/lifetime.js';
import { asAbsolute, resolveLink } from '../reference/link.js';
import { expiryIfNotDue, renewedExpiry } from '../reference/renewal.js';
import { judgeLink, type SignedLink, signLink } from '../reference/signer.js';
import { isComputed } from '../schemes/computed-form.js';
import { parseDuration } from '../time/duration.js';
import { readInstant } from '../time/instant.js';
import { selfCheckFailure } from './self-check.js';

/** More than a batch holds; and a prime, so that the sample does not keep to one column of a catalog. */
const INTERVAL = 8191;
/** Stands for the text of a link that is not written anew. */
const STAYS = '';

/** Judges the first link of each kind under each host, or other prefix, and every 8,191st link. */
export class ReferenceSample implements BatchListener {
  constructor(private readonly signing: DocumentRewriter) {}

  afterBatch(rows: readonly LinkRow[], earlierLinks: number): void {
    for (const row of rowsFoundBy((first) => kernel.nextUnsampled(first))) this.judge(row);
    const due = rows[INTERVAL - 1 - ((earlierLinks + batch.first) % INTERVAL)];
    if (due && due.site !== NO_SITE && !(due.flags & RowFlag.lapsed)) this.judge(due);
  }

  private judge(row: LinkRow): void {
    const isEmbedded = table.embeddings.has(row.index);
    const written = isEmbedded
      ? bytes.toString('utf8', row.newStart, row.newEnd)
      : this.linkAt(row, row.newStart, row.newEnd);
    const expected = unlessRefused(() => this.signPlainly(row));
    if (expected?.text === (row.flags & RowFlag.current ? STAYS : written) && expected.expiry === expiries[row.index])
      return;
    const place = { file: this.signing.document.file, line: row.line };
    throw selfCheckFailure('the reference signer signs this link differently', place);
  }

  private signPlainly(row: LinkRow): SignedLink | undefined {
    const { job, document } = this.signing;
    const raw = this.linkAt(row, row.start, row.end);
    const escaping = table.escapings[row.index];
    const unescaped = escaping ? (escaping.readText?.(raw) ?? raw.replaceAll('&amp;', '&')) : raw;
    const text = table.embeddings.get(row.index)?.text ?? unescaped;
    const bases = (table.bases[row.index] ?? [[]]).map((chain) => chain.reduce(innerBase, document.location));
    const links = bases.map((base) => resolveLink(text, base));
    const [link] = links;
    const scheme = link && job.schemes[job.hosts.siteOf(link.host)];
    if (!link || !scheme) return undefined;
    const mayBeAbsolute = !(row.flags & RowFlag.staysRelative) && links.every((other) => other?.host === link.host);
    const isKept = (row.flags & RowFlag.kept) !== 0;
    const lifetime = (path: string, old: number | undefined): number =>
      isKept ? expiries[row.index]! : renewedExpiry(this.wantedExpiry(row, path), old, job.settings);
    const isTemplate = (row.flags & RowFlag.template) !== 0;
    const given = { ...(job.settings.absolute && mayBeAbsolute ? asAbsolute(link) : link), isTemplate };
    // A signature that differs each time cannot be made again, only judged.
    const isRandomised = isComputed(scheme.form) && scheme.form.isRandomised;
    const isCurrent = (row.flags & RowFlag.current) !== 0;
    const token = isKept || (isRandomised && !isCurrent) ? table.tokens[row.index] : undefined;
    const signed = signLink(given, scheme, lifetime, job.settings.now, token);
    if (isCurrent)
      return { ...signed, text: STAYS, expiry: expiryIfNotDue(given, signed.expiry, scheme, job.settings) ?? -1 };
    if (!isRandomised) return signed;
    const { key, expiry } = judgeLink(resolveLink(signed.text, bases[0]!)!, scheme, job.settings.now);
    return key >= 0 && expiry === signed.expiry ? signed : undefined;
  }

  private wantedExpiry(row: LinkRow, path: string): number {
    const { lifetime, now } = this.signing.job.settings;
    const { charset } = this.signing.decoder;
    const expires = charset.decodeLoosely(viewOf(row.expiresStart, row.expiresEnd));
    const ttl = charset.decodeLoosely(viewOf(row.ttlStart, row.ttlEnd));
    if (expires !== '') return Number(readInstant(expires, calendarOf(lifetime, now)));
    return ttl === '' ? usualExpiry(row.kind as Kind, path, lifetime, now) : now + Number(parseDuration(ttl));
  }

  /** A template's stages never decode a query or a fragment, so these may be in any encoding. */
  private linkAt(row: LinkRow, from: number, to: number): string {
    const raw = textAt(from, to);
    if (!/\P{ASCII}/u.test(raw)) return raw;
    const pathEnd = raw.search(isComputed(this.signing.job.schemes[row.site]!.form) ? /#|$/ : /[?#]|$/);
    return this.signing.decoder.charset.decodeLoosely(viewOf(from, from + pathEnd)) + raw.slice(pathEnd);
  }
}

/** A base that cannot be resolved leaves the next one to be absolute. */
function innerBase(outer: Location, reference: string): Location {
  const isRelative = !/^([a-z][a-z\d+.-]*:|\/)/i.test(reference);
  if (isRelative && outer.path === undefined) return outer;
  return (
    resolveLink(reference.replace(/[?#].*/s, ''), outer) ?? {
      protocol: 'other:',
      authority: '',
      host: '',
      path: undefined,
    }
  );
}
