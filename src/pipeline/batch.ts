import { Link } from '../links/link.js';

/** Enough to fill the hash kernel's lanes many times, and few enough to stay in the processor's cache. */
const MOST_LINKS = 256;
/** With one more link of the greatest length, this fits the regions that a batch writes to. */
const MOST_WEIGHT = 256 * 1024;
const TOKEN_ALLOWANCE = 64;

/** Batches never overlap on a thread, so all share one pool. */
const pool: Link[] = [];

/** The links that are hashed together, in the document's order and by site. */
export class Batch {
  count = 0;
  /** Roughly the bytes that its links take when written out whole. */
  weight = 0;
  /** The resolved links of each site. */
  bySite: Link[][];

  constructor(sites: readonly unknown[]) {
    this.bySite = sites.map(() => []);
  }

  get isFull(): boolean {
    return this.count === MOST_LINKS || this.weight > MOST_WEIGHT;
  }

  /** The link that `add` will take. */
  next(): Link {
    if (this.count === pool.length) pool.push(new Link());
    return pool[this.count]!;
  }

  at(index: number): Link {
    return pool[index]!;
  }

  add(link: Link): void {
    const { site, folder, origin } = link.lead;
    this.count++;
    this.weight += link.end - link.start + folder.length + origin.length + TOKEN_ALLOWANCE;
    if (site >= 0) this.bySite[site]!.push(link);
  }

  clear(): void {
    this.count = 0;
    this.weight = 0;
    this.bySite = this.bySite.map(() => []);
  }
}
