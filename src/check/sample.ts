// Both passes share the stages, so both would make a stage's mistake. Here the reference signer, which shares none,
// signs a sample of the links from their original text, and must come to the same result.

import { unlessRefused } from '../errors.js';
import { NO_SITE, RowFlag } from '../kernel/layout.js';
import { bytes, kernel, textAt, viewOf } from '../kernel/memory.js';
import type { Kind } from '../links/kind.js';
import { calendarOf } from '../links/lifetime.js';
import type { Location } from '../links/location.js';
import type { DocumentRewriter } from '../pipeline/document.js';
import { batch, expiries, type LinkRow, table } from '../pipeline/link-table.js';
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
    const { first, last } = batch;
    for (let index = kernel.nextUnsampled(first); index < last; index = kernel.nextUnsampled(index + 1))
      this.judge(table.rows[index]!);
    const place = INTERVAL - 1 - ((earlierLinks + first) % INTERVAL);
    const due = place < rows.length && rows[place];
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
    const { settings } = job;
    const { flags, index } = row;
    const text = this.originalOf(row);
    const bases = table.markupOf(row)?.bases?.map((chain) => chain.reduce(innerBase, document.location)) ?? [
      document.location,
    ];
    let link = resolveLink(text, bases[0]!);
    const scheme = link && job.schemes[job.hosts.siteOf(link.host)];
    if (!link || !scheme) return undefined;
    const { host } = link;
    const mayBeAbsolute = settings.absolute && !(flags & RowFlag.staysRelative);
    if (mayBeAbsolute && bases.every((base) => resolveLink(text, base)?.host === host)) link = asAbsolute(link);
    if (flags & RowFlag.template) link = { ...link, isTemplate: true };

    const isKept = (flags & RowFlag.kept) !== 0;
    const lifetime = (path: string, old: number | undefined): number =>
      isKept ? expiries[index]! : renewedExpiry(this.wantedExpiry(row, path), old, settings);
    // A signature that differs each time cannot be made again, only judged.
    const isRandomised = isComputed(scheme.form) && scheme.form.isRandomised;
    const isCurrent = (flags & RowFlag.current) !== 0;
    const token = isKept || (isRandomised && !isCurrent) ? table.tokens[index] : undefined;
    const signed = signLink(link, scheme, lifetime, settings.now, token);
    if (isCurrent)
      return { ...signed, text: STAYS, expiry: expiryIfNotDue(link, signed.expiry, scheme, settings) ?? -1 };
    if (!isRandomised) return signed;
    const { key, expiry } = judgeLink(resolveLink(signed.text, bases[0]!)!, scheme, settings.now);
    return key >= 0 && expiry === signed.expiry ? signed : undefined;
  }

  /** The link as a player read it before it was signed. */
  private originalOf(row: LinkRow): string {
    const raw = this.linkAt(row, row.start, row.end);
    return table.embeddings.get(row.index)?.text ?? table.markupOf(row)?.escaping?.rules.unescapeText(raw) ?? raw;
  }

  private wantedExpiry(row: LinkRow, path: string): number {
    const { lifetime, now } = this.signing.job.settings;
    const expires = this.cellAt(row.expiresStart, row.expiresEnd);
    const ttl = this.cellAt(row.ttlStart, row.ttlEnd);
    if (expires !== '') return Number(readInstant(expires, calendarOf(lifetime, now)));
    return ttl === '' ? usualExpiry(row.kind as Kind, path, lifetime, now) : now + Number(parseDuration(ttl));
  }

  private cellAt(from: number, to: number): string {
    return from === to ? '' : this.signing.decoder.charset.decodeLoosely(viewOf(from, to));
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
