// Members that are not read, though their name or their value suggests that the user expects them to be.

import { quote } from '../../errors.js';
import type { Warning } from '../../warnings.js';
import { looksLikeRelativeLink, repeatsLink } from '../csv/unread-columns.js';
import { lifetimeKindOf } from '../lifetime-names.js';
import type { ScanContext } from '../scanner.js';
import { looseTextOf } from './escapes.js';
import type { Name } from './names.js';

/** Relative links are looked for among so many of a document's first values. */
const SAMPLED_VALUES = 5000;
const LONGEST_SAMPLED = 2000;
const MOST_SUSPECTS = 20;

/** A member that is judged when its object closes. */
interface Suspect {
  readonly name: string;
  readonly depth: number;
  readonly warning: Warning;
  /** Its value, if that looks like a link. */
  readonly link: string | undefined;
}

export class UnreadMembers {
  /** For the scanner to take. */
  readonly warnings: Warning[] = [];
  private readonly suspects: Suspect[] = [];
  private readonly reported = new Set<string>();
  private readonly sampledLinks: string[] = [];
  private valuesToSample: number;
  private links = 0;
  /** For each open object, how many links came before it. */
  private readonly earlierLinks: number[] = [];

  constructor(private readonly context: ScanContext) {
    this.valuesToSample = context.purpose !== 'strip' && context.catalog.columns.length === 0 ? SAMPLED_VALUES : 0;
  }

  /** It still needs the text of every value. */
  get isSampling(): boolean {
    return this.valuesToSample > 0;
  }

  /** Whether the values under this name can still draw a warning. */
  watches(name: Name): boolean {
    return this.isSampling || (this.context.purpose === 'sign' && name.resembles !== 'nothing');
  }

  openObject(): void {
    this.earlierLinks.push(this.links);
  }

  countLinks(count: number): void {
    this.links += count;
  }

  noteLink(from: number, to: number): void {
    this.links++;
    if (!this.isSampling) return;
    this.valuesToSample--;
    this.sampledLinks.push(this.textOf(from, to));
  }

  noteValue(name: Name, from: number, to: number, line: number): void {
    if (name.resembles !== 'nothing') this.noteLifetime(name, from, to, line);
    if (this.isSampling) this.noteRelativeLink(name, this.textOf(from, to), line);
  }

  noteNestedLifetime({ text }: Name, line: number): void {
    const message = `${quote(text)} holds an object or a list, and may not be read; write it as one number or string`;
    if (this.isNew(text)) this.suspect(text, { code: 'unused-column', message, line });
  }

  closeObject(): void {
    const { suspects } = this;
    const depth = this.earlierLinks.length;
    const firstLink = this.earlierLinks.pop()!;
    while (suspects.length > 0 && suspects.at(-1)!.depth === depth) {
      const { name, warning, link } = suspects.pop()!;
      // The lifetime of an object that holds no link is that of something else, such as a licence.
      const isCleared =
        link === undefined
          ? firstLink === this.links
          : repeatsLink(link, this.sampledLinks.slice(firstLink, firstLink + MOST_SUSPECTS));
      if (isCleared) continue;
      if (!this.reported.has(name)) this.warnings.push(warning);
      this.reported.add(name);
    }
  }

  private noteLifetime(name: Name, from: number, to: number, line: number): void {
    const { purpose, catalog } = this.context;
    name.resembles ??= (purpose === 'sign' && lifetimeKindOf(name.text, [this.textOf(from, to)])) || 'nothing';
    const { resembles: kind, text } = name;
    // Whoever names a member has chosen among them.
    if (kind === 'nothing' || catalog[`${kind}Column`] !== undefined || this.reported.has(text)) {
      name.resembles = 'nothing';
    } else if (this.isNew(text)) {
      const cause = `${quote(text)} looks like ${kind === 'ttl' ? 'a TTL' : 'an expiry'}, and is not read`;
      const message = `${cause}; to use it, give --${kind}-column ${quote(text)}`;
      this.suspect(text, { code: 'unused-column', message, line });
    }
  }

  private noteRelativeLink({ text }: Name, value: string, line: number): void {
    this.valuesToSample--;
    if (!looksLikeRelativeLink(text, value) || !this.isNew(text)) return;
    const cause = `${quote(text)} seems to hold relative links, which are left as they are`;
    const message = `${cause}; give every name that holds links with --column`;
    this.suspect(text, { code: 'missed-link', message, line }, value);
  }

  private isNew(name: string): boolean {
    const { suspects, reported } = this;
    if (reported.has(name) || reported.size + suspects.length >= MOST_SUSPECTS) return false;
    return !suspects.some((suspect) => suspect.name === name && suspect.depth === this.earlierLinks.length);
  }

  private suspect(name: string, warning: Warning, link?: string): void {
    const depth = this.earlierLinks.length;
    if (depth > 0) {
      this.suspects.push({ name, depth, warning, link });
    } else {
      this.reported.add(name);
      this.warnings.push({
        ...warning,
        message: 'a relative link under no name is left as it is; write it as a full URL',
      });
    }
  }

  private textOf(from: number, to: number): string {
    return to - from > LONGEST_SAMPLED ? '' : looseTextOf(from, to, this.context.charset);
  }
}
