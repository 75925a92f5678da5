// Finds URLs on our hosts in the bytes that were not links. It knows no format, so it sees what a scanner has missed.

import { quote } from '../errors.js';
import type { Scanner } from '../formats/scanner.js';
import { RowFlag } from '../kernel/layout.js';
import { bytes, input, kernel, textAt } from '../kernel/memory.js';
import { type Hosts, hostIn } from '../links/hosts.js';
import { withoutSecrets } from '../links/location.js';
import type { Warn, WarningCode } from '../warnings.js';
import { batch, type LinkRow, table } from './link-table.js';
import type { BatchListener } from './pass.js';

/** As JSON may spell one, also within a string that holds JSON. */
const ESCAPED_SLASH = /\\+(\/|u002f)/gi;
/** From the protocol to the end of the host. */
const ORIGIN = /(https?:)\/\/((?:[^\s/\\?#"'<>@]*@)?(?:\[[\da-f:.]+\]|[\w.\P{ASCII}-]*[\w\P{ASCII}])(?::\d+)?)/iuy;
const LONGEST_ORIGIN = 300;
const MOST_UNDECIDED = 100;
/** A scanner that gives one of these has said already why a URL on that line is left alone. */
const EXPLANATIONS: ReadonlySet<WarningCode> = new Set([
  'url-in-text',
  'unknown-tag',
  'placeholder-in-path',
  'not-a-link',
]);

/** Those by which the URLs that the kernel passes over are foreign. */
let hostsOfKernel: Hosts | undefined;

export class Sweep implements BatchListener {
  scanner: Scanner | undefined;
  private swept = input.start;
  private readonly explainedLines = new Set<number>();
  /** The first URL on each host that was met before any link had shown which host is ours. */
  private readonly undecided = new Map<string, { readonly url: string; readonly line: number }>();

  constructor(
    private readonly hosts: Hosts,
    private readonly findings: { readonly warn: Warn },
  ) {}

  noteWarning(code: WarningCode, line: number | undefined): void {
    if (line !== undefined && EXPLANATIONS.has(code)) this.explainedLines.add(line);
  }

  afterBatch(rows: readonly LinkRow[]): void {
    if (table.problems.size > 0)
      for (const row of rows) if (row.flags & RowFlag.unreadable) this.explainedLines.add(row.line);
    this.useOwnHosts();
    let index = this.scanner!.hasNoStrayUrls ? batch.last : kernel.findUrlBetweenLinks(this.swept, batch.first);
    while (index < batch.last) {
      const row = table.rows[index]!;
      this.sweep(index > batch.first ? table.rows[index - 1]!.end : this.swept, row.start);
      index = kernel.findUrlBetweenLinks(row.end, index + 1);
    }
    this.swept = rows[rows.length - 1]!.end;
  }

  afterBlock(): void {
    this.useOwnHosts();
    this.sweep(this.swept, input.end);
    this.swept = input.start;
    if (this.explainedLines.size > 0) this.explainedLines.clear();
  }

  /** With no link in the whole run, any host may be the user's. */
  finish(): void {
    if (this.undecided.size === 0) return;
    for (const [host, { url, line }] of this.undecided) if (this.hosts.isOurs(host) !== false) this.report(url, line);
  }

  private useOwnHosts(): void {
    if (hostsOfKernel !== this.hosts) kernel.forgetForeignUrls();
    hostsOfKernel = this.hosts;
  }

  private sweep(from: number, to: number): void {
    if (this.scanner!.hasNoStrayUrls) return;
    for (let colon = kernel.findUrl(from, to); colon < to; colon = kernel.findUrl(colon + 1, to)) {
      const start = colon - ((bytes[colon - 1]! | 0x20) === 's'.charCodeAt(0) ? 'https' : 'http').length;
      if (start >= from) this.judge(start, colon, Math.min(start + LONGEST_ORIGIN, to));
    }
  }

  private judge(start: number, colon: number, end: number): void {
    const text = textAt(start, end).replace(ESCAPED_SLASH, '/');
    ORIGIN.lastIndex = 0;
    const [, protocol = '', authority] = ORIGIN.exec(text) ?? [];
    // Text in another script may follow an ASCII host with no space between.
    const written = authority?.replace(/(?<=^[\w.:@-]+\.[a-z]{2,})\P{ASCII}.*/iu, '');
    const host = written && hostIn(protocol.toLowerCase(), asUtf8(written));
    const isOurs = host ? this.hosts.isOurs(host) : false;
    if (isOurs === false) kernel.noteForeignUrl(colon, end);
    const line = isOurs === false ? undefined : this.scanner!.lineOfStrayUrl(start);
    if (line === undefined || (this.explainedLines.has(line) && !this.scanner!.hasManyItemsOnALine)) return;
    const url = withoutSecrets(asUtf8(text).replace(/[\s"'<>\\].*/s, ''));
    if (isOurs) this.report(url, line);
    else if (this.undecided.size < MOST_UNDECIDED && !this.undecided.has(host!))
      this.undecided.set(host!, { url, line });
  }

  private report(url: string, line: number): void {
    const remedy = 'if viewers fetch it, give it a cell or a line of its own, or sign it with "linkseal url"';
    this.findings.warn(
      'missed-link',
      `${quote(url)} is on your CDN but stands where no link is expected, so it is neither signed nor checked; ${remedy}`,
      line,
    );
  }
}

function asUtf8(text: string): string {
  return /\P{ASCII}/u.test(text) ? Buffer.from(text, 'latin1').toString() : text;
}
