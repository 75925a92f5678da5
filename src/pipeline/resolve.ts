// The resolve stage. kernel/assembly/resolve.ts splits each link, and asks here about each prefix that is new to it.

import { isUtf8 } from 'node:buffer';
import { LinksealError, problemFrom } from '../errors.js';
import { SLASH } from '../kernel/ascii.js';
import type { ResolveCallbacks } from '../kernel/kernel.js';
import {
  LONGEST_LINK,
  MESSAGES,
  MOST_PREFIXES,
  MOST_ROWS,
  NO_SITE,
  PathFault,
  PREFIX_SLOT_COUNT,
  PREFIX_SLOTS,
  PREFIXES,
  SCRATCH,
  TextReading,
  UrlPrefix,
} from '../kernel/layout.js';
import { bytes, kernel, Region, setResolver, textAt, viewOf } from '../kernel/memory.js';
import { cursorOver } from '../kernel/struct.js';
import { resolveBase } from '../links/base.js';
import { ambiguousPath, linkTooLong, noBase } from '../links/faults.js';
import { FOREIGN, type Hosts } from '../links/hosts.js';
import { isHttp, type Location, resolveReference, withoutFileName } from '../links/location.js';
import type { BaseChain } from '../links/span.js';
import type { Charset } from '../text/charset.js';
import { putAsUtf8, useCharacterTable } from '../text/to-utf8.js';
import { batch, charsetOf, type LinkRow, table } from './link-table.js';

/** What TypeScript keeps of a UrlPrefix. */
export interface Prefix {
  /** The index of its CDN, or why links with it are left alone. */
  readonly site: number | 'otherHost' | 'notHttp';
  /** The origin that it resolves to, as far as that is known. */
  readonly origin: string;
  /** The same as a player sends it, under each alternative base. Empty texts where it is not known. */
  readonly sentOrigins: readonly string[];
}

export interface ResolveRules {
  readonly hosts: Hosts;
  /** Links are to be written as full URLs. */
  readonly absolute: boolean;
  /** The work needs each link's whole path, not only its query. */
  readonly needsPath: boolean;
  /** The bytes that a batch sets aside for each link's token, beyond the little that a template takes. */
  readonly tokenRoom: number;
}

const MIB = 1024 * 1024;
const ORIGIN = /^([a-z][a-z\d+.-]*:)?\/\/[^/]*/i;
const LOST_CHARACTER = Buffer.from('\ufffd');

// The prefixes of all documents on this thread. The first is that of a row which is no link or did not resolve.
const prefixes: Prefix[] = [{ site: 'notHttp', origin: '', sentOrigins: [''] }];
const prefixTexts = new Region(3 * MIB);
const urlPrefixAt = cursorOver(PREFIXES, UrlPrefix);
urlPrefixAt(0).site = NO_SITE;
urlPrefixAt(0).continuesInBase = -1;
let lastBaseId = 0;

export function prefixOf(row: LinkRow): Prefix {
  return prefixes[row.prefix]!;
}

/** Leaves room for the two new prefixes that each row of a batch may have. */
function evictPrefixes(): void {
  if (prefixes.length < MOST_PREFIXES - 2 * MOST_ROWS && prefixTexts.length < MIB) return;
  prefixes.length = 1;
  prefixTexts.clear();
  bytes.fill(0, PREFIX_SLOTS, PREFIX_SLOTS + 2 * PREFIX_SLOT_COUNT);
}

function newBaseId(): number {
  lastBaseId = (lastBaseId % 0x7fff_ffff) + 1;
  return lastBaseId;
}

export class Resolver implements ResolveCallbacks {
  /** The `baseId` of links that resolve against the document's own URL. */
  readonly documentId: number = newBaseId();
  private baseIds: WeakMap<readonly BaseChain[], number> | undefined;
  private hasTestedText = false;

  constructor(
    private readonly document: Location,
    private readonly rules: ResolveRules,
    private readonly charset: Charset,
  ) {}

  idOf(bases: readonly BaseChain[] | undefined): number {
    if (!bases) return this.documentId;
    this.baseIds ??= new WeakMap();
    let id = this.baseIds.get(bases);
    if (id === undefined) {
      id = newBaseId();
      this.baseIds.set(bases, id);
    }
    return id;
  }

  /** Starts a batch with as many of the table's rows from `first` on as fit, and resolves them. */
  resolve(first: number): void {
    evictPrefixes();
    batch.scratchEnd = SCRATCH;
    batch.reading = TextReading.unknown;
    this.hasTestedText = false;
    table.charset = this.charset;
    setResolver(this);
    kernel.resolve(first, table.count, this.rules.tokenRoom);
  }

  addPrefix(index: number, from: number, to: number): number {
    const row = table.rows[index]!;
    try {
      if (to - from > LONGEST_LINK) throw linkTooLong();
      const written = from === to ? '' : charsetOf(row).decode(viewOf(from, to));
      const targets = table
        .markupOf(row)
        ?.bases?.map((chain) => targetOf(written, chain.reduce(resolveBase, this.document)));
      return this.store(row, from, to, targets ?? [targetOf(written, this.document)]);
    } catch (error) {
      table.fail(row, problemFrom(error));
      return 0;
    }
  }

  /** `targets` are what the prefix resolves to under each of the link's alternative bases. */
  private store(row: LinkRow, from: number, to: number, targets: readonly Location[]): number {
    const { protocol, authority, host, path = '/' } = targets[0]!;
    const site = this.siteOf(targets);
    const isOurs = typeof site === 'number';
    const writtenOrigin = from === to ? null : ORIGIN.exec(textAt(from, to));
    const needsOrigin = isOurs && this.rules.absolute && !writtenOrigin?.[1] && targets.every((it) => it.host === host);
    if (isOurs && path.length > LONGEST_LINK) throw linkTooLong('shorten the link or its base');
    if (needsOrigin && protocol === '') throw noBase('origin');

    const { baseId } = row;
    const textStart = prefixTexts.end;
    const hostStart = textStart + to - from;
    const folderStart = hostStart + protocol.length + host.length;
    const folder = isOurs ? path : '';
    prefixTexts.put(from, to);
    prefixTexts.putText(protocol + host + folder + (needsOrigin ? missingOrigin(targets[0]!, !!writtenOrigin) : ''));

    const prefix = urlPrefixAt(prefixes.length);
    prefix.baseId = baseId;
    prefix.site = isOurs ? site : NO_SITE;
    prefix.continuesInBase = isOurs && (from === to || bytes[to - 1] === SLASH) ? baseId : -1;
    prefix.originLength = writtenOrigin?.[0].length ?? 0;
    prefix.isRooted = Number(writtenOrigin !== null || (from < to && bytes[from] === SLASH));
    prefix.textStart = textStart;
    prefix.textEnd = prefix.hostStart = hostStart;
    prefix.folderStart = folderStart;
    prefix.folderEnd = folderStart + folder.length;
    prefix.addedEnd = prefixTexts.end;
    prefix.sampledKinds = 0;
    const sentOrigins = targets.length === 1 ? [sentOriginOf(targets[0]!)] : [...new Set(targets.map(sentOriginOf))];
    return prefixes.push({ site, origin: authority && `${protocol}//${authority}`, sentOrigins }) - 1;
  }

  private siteOf(targets: readonly Location[]): Prefix['site'] {
    const { hosts, needsPath } = this.rules;
    let site: Prefix['site'] = 'notHttp';
    for (let index = 0; index < targets.length; index++) {
      const { protocol, host } = targets[index]!;
      if (!isHttp(protocol)) continue;
      if (needsPath && targets[0]!.path === undefined) throw noBase('path');
      const found = hosts.siteOf(host);
      if (typeof site !== 'number') site = found === FOREIGN ? 'otherHost' : found;
    }
    if (targets.length > 1 && needsPath && typeof site === 'number') requireOneToken(targets, site, hosts);
    return site;
  }

  toUtf8(index: number, from: number, to: number): number {
    const row = table.rows[index]!;
    if (!this.hasTestedText) this.testText(row);
    try {
      return putAsUtf8(MESSAGES, from, to, charsetOf(row));
    } catch (error) {
      table.fail(row, problemFrom(error));
      return 0;
    }
  }

  /** One test of the rest of the table's text spares the kernel a question for each link. */
  private testText(row: LinkRow): void {
    const text = viewOf(row.start, table.rows[table.count - 1]!.end);
    if (useCharacterTable(this.charset)) batch.reading = TextReading.byTable;
    else if (this.charset.isUtf8 && isUtf8(text) && !text.includes(LOST_CHARACTER)) batch.reading = TextReading.utf8;
    this.hasTestedText = true;
  }

  refuse(index: number, fault: PathFault): void {
    const what = fault === PathFault.backslash ? 'a backslash' : 'an encoded dot segment';
    table.fail(table.rows[index]!, problemFrom(fault === PathFault.tooLong ? linkTooLong() : ambiguousPath(what)));
  }
}

function requireOneToken(targets: readonly Location[], site: number, hosts: Hosts): void {
  const isAlike = ({ protocol, host, path }: Location): boolean =>
    path === targets[0]!.path && isHttp(protocol) && hosts.siteOf(host) === site;
  if (targets.every(isAlike)) return;
  const cause = 'the link resolves under several BaseURLs that differ in path or CDN, and one token cannot cover them';
  throw new LinksealError('unsupported', `${cause}; keep one, or give them the same path on hosts named by --host`);
}

function targetOf(prefix: string, base: Location): Location {
  return prefix === '' ? withoutFileName(base) : resolveReference(base, prefix);
}

function sentOriginOf({ protocol, host }: Location): string {
  return protocol && host && `${protocol}//${host}`;
}

/** What `--absolute` puts before a link. */
function missingOrigin({ protocol, authority, host }: Location, namesHost: boolean): string {
  return namesHost ? protocol : `${protocol}//${/\P{ASCII}/u.test(authority) ? host : authority}`;
}
