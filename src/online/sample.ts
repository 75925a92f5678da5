import type { Place } from '../errors.js';
import type { LinkRecord } from '../pipeline/link-record.js';
import type { LinkObserver } from '../run/run.js';

export interface SampledLink extends Place {
  readonly file: string;
  readonly line: number;
  /** With its token, and without. */
  readonly request: string;
  readonly bare: string;
  /** Without a host, a path that starts with two slashes must not be taken for one. */
  readonly hasHost: boolean;
}

/** `round` is how many links of the same file and kind come before it; `lot` orders files at random. */
interface Ranked extends SampledLink {
  readonly round: number;
  readonly lot: number;
}

/** Draws links evenly over kinds, and within a kind over files, in memory that depends only on `size`. */
export class Sample implements LinkObserver {
  private readonly ofDocument = new Map<string, { seen: number; readonly links: SampledLink[] }>();
  private readonly ofRun = new Map<string, Ranked[]>();

  constructor(private readonly size: number) {}

  link({ kind, line, sheet, cell, url, proven }: LinkRecord, file: string): void {
    if (!proven || proven.isTemplate) return;
    const reservoir = this.ofDocument.get(kind) ?? { seen: 0, links: [] };
    this.ofDocument.set(kind, reservoir);
    // An inside-out shuffle that keeps only the first `size` places.
    const place = Math.floor(Math.random() * ++reservoir.seen);
    if (reservoir.links.length < this.size && place < reservoir.links.length) {
      reservoir.links.push(reservoir.links[place]!);
    }
    if (place < this.size) {
      reservoir.links[place] = { file, line, sheet, cell, request: proven.request, bare: url, hasHost: proven.hasHost };
    }
  }

  endDocument(): void {
    for (const [kind, { links }] of this.ofDocument) {
      const ranked = distinct(links).map((link, round) => ({ ...link, round, lot: Math.random() }));
      const all = [...(this.ofRun.get(kind) ?? []), ...ranked].sort((a, b) => a.round - b.round || a.lot - b.lot);
      this.ofRun.set(kind, distinct(all).slice(0, this.size));
    }
    this.ofDocument.clear();
  }

  draw(): SampledLink[] {
    const turns = [...this.ofRun.values()].flatMap((links) => links.map((link, turn) => ({ link, turn })));
    return distinct(turns.sort((a, b) => a.turn - b.turn).map(({ link }) => link)).slice(0, this.size);
  }
}

function distinct<Link extends SampledLink>(links: readonly Link[]): Link[] {
  const seen = new Set<string>();
  return links.filter(({ request }) => !seen.has(request) && seen.add(request));
}
