import { COLON, DOT, HASH, PERCENT, QUESTION_MARK, SLASH } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { bytes, scratch, textAt, viewOf } from '../kernel/memory.js';
import { LIMITS, limitExceeded } from '../limits.js';
import { Charset } from '../text/charset.js';
import { resolveBase } from './base.js';
import { type LeadRules, Leads } from './leads.js';
import { type Lead, type Link, NO_LEAD } from './link.js';
import { ambiguousPath, type Location, NEEDS_ESCAPE } from './reference.js';
import { isEscapeAt, putEncodedPath } from './repair.js';
import type { BaseChain, Embedding } from './span.js';

const LONGEST_LINK = LIMITS['link length'];
const NOT_IN_PROTOCOL = new ByteSet(/[^a-z\d+.-]/i);
const AFTER_AUTHORITY = new ByteSet(/[/?#]/);
const AFTER_PATH = new ByteSet(/[?#]/);
const FRAGMENT = new ByteSet(/#/);
const NOTABLE_IN_PATH = new ByteSet(new RegExp(`\\.|${NEEDS_ESCAPE.source}`));
const DOT_SEGMENT = /^(\.|%2e){1,2}(?=[/?#]|$)/i;
const UNICODE = new Charset();

/** Splits each link of one document into its parts, and finds its host and its path on the wire. */
export class Resolver {
  private readonly documentLeads: Leads;
  private scope: { readonly bases: readonly BaseChain[]; readonly leads: Leads } | undefined;

  constructor(
    private readonly base: Location,
    private readonly rules: LeadRules,
    private readonly charset: Charset,
  ) {
    this.documentLeads = new Leads([base], rules);
  }

  resolve(link: Link): void {
    const { start, end, embedding } = link.span;
    if (embedding) {
      this.resolveEmbedded(link, embedding);
      return;
    }
    link.start = start;
    link.end = end;
    this.split(link, this.documentLeads, this.charset);
  }

  private resolveEmbedded(link: Link, { text, bases }: Embedding): void {
    link.start = scratch.end;
    scratch.putText(text.slice(0, LONGEST_LINK + 1), 'utf8');
    link.end = scratch.end;
    this.split(link, bases ? this.leadsUnder(bases) : this.documentLeads, UNICODE);
  }

  private leadsUnder(bases: readonly BaseChain[]): Leads {
    if (this.scope?.bases !== bases) {
      const locations = bases.map((chain) => chain.reduce(resolveBase, this.base));
      this.scope = { bases, leads: new Leads(locations, this.rules) };
    }
    return this.scope.leads;
  }

  private split(link: Link, leads: Leads, charset: Charset): void {
    const { start, end } = link;
    if (start === end || bytes[start] === HASH) return;
    let lead = startsWithLead(start, end, leads.recent) ? leads.recent : firstLead(start, end, leads, charset);
    if (lead.skip === undefined) {
      if (end - start > LONGEST_LINK) throw limitExceeded('link length', 'shorten the link');
      const restStart = start + lead.text.length;
      if (!scanPath(link, restStart)) {
        repair(link, restStart, charset);
        this.split(link, leads, charset);
        return;
      }
      if (link.nameStart > restStart) lead = leadAt(start, link.nameStart, leads, charset);
      if (link.pathEnd === start) lead = leads.ofDocument();
      link.nameEnd = link.pathEnd;
      link.queryEnd = link.pathEnd === end ? end : FRAGMENT.find(link.pathEnd, end);
      link.folder = lead.folder;
    }
    link.lead = lead;
  }
}

/** Whether the link goes on from this lead with a path of its own. */
function startsWithLead(start: number, end: number, { text }: Lead): boolean {
  const after = start + text.length;
  return text.length > 0 && text.begins(start, end) && bytes[after - 1] === SLASH && bytes[after] !== SLASH;
}

/** The lead up to the first slash of the path. */
function firstLead(start: number, end: number, leads: Leads, charset: Charset): Lead {
  const colon = NOT_IN_PROTOCOL.find(start, end);
  const hasProtocol = colon < end && bytes[colon] === COLON && isLetter(bytes[start]!);
  let at = hasProtocol ? colon + 1 : start;
  if (at + 1 < end && bytes[at] === SLASH && bytes[at + 1] === SLASH) at = AFTER_AUTHORITY.find(at + 2, end);
  if (at < end && bytes[at] === SLASH) at++;
  if (at === start && leads.recent.text.length === 0 && leads.recent !== NO_LEAD) return leads.recent;
  return leadAt(start, at, leads, charset);
}

function leadAt(start: number, end: number, leads: Leads, charset: Charset): Lead {
  if (end - start > LONGEST_LINK) throw limitExceeded('link length', 'shorten the link');
  return leads.get(textAt(start, end), () => charset.decode(viewOf(start, end)));
}

function isLetter(byte: number): boolean {
  return (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
}

/** Sets `pathEnd`, and `nameStart` past the last dot segment. False if the path needs percent-encoding. */
function scanPath(link: Link, from: number): boolean {
  const { end } = link;
  link.nameStart = from;
  let at = NOTABLE_IN_PATH.find(from, end);
  for (; at < end; at = NOTABLE_IN_PATH.find(at, end)) {
    const byte = bytes[at];
    if (byte === QUESTION_MARK || byte === HASH) break;
    if (byte !== DOT && !isEscapeAt(at, end)) return false;
    if ((at === from || bytes[at - 1] === SLASH) && mayBeDot(at)) skipDotSegment(link, at);
    if (byte === DOT) at++;
    while (isEscapeAt(at, end)) at += 3;
  }
  link.pathEnd = at;
  return true;
}

function mayBeDot(at: number): boolean {
  return bytes[at] !== PERCENT || bytes[at + 1] === 0x32;
}

function skipDotSegment(link: Link, at: number): void {
  const segment = DOT_SEGMENT.exec(textAt(at, Math.min(at + '%2e%2e/'.length, link.end)))?.[0];
  if (segment === undefined) return;
  if (segment.includes('%')) throw ambiguousPath('an encoded dot segment');
  const after = at + segment.length;
  link.nameStart = after < link.end && bytes[after] === SLASH ? after + 1 : after;
}

/** Moves the link to `scratch`, with its path percent-encoded as UTF-8. */
function repair(link: Link, pathStart: number, charset: Charset): void {
  const pathEnd = AFTER_PATH.find(pathStart, link.end);
  const utf8Start = scratch.end;
  if (!charset.isUtf8) scratch.putText(charset.decode(viewOf(pathStart, pathEnd)), 'utf8');
  const start = scratch.end;
  scratch.put(link.start, pathStart);
  if (charset.isUtf8) putEncodedPath(pathStart, pathEnd, charset);
  else putEncodedPath(utf8Start, start, charset);
  scratch.put(pathEnd, link.end);
  link.start = start;
  link.end = scratch.end;
  link.wasRepaired = true;
}
