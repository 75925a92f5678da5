import type { Problem } from '../errors.js';
import { Constant, textAt } from '../kernel/memory.js';
import { Span } from './span.js';

/** Why a link is left alone. */
export type SkipReason = 'otherHost' | 'notHttp';

/**
 * How a reference begins: its protocol and host, its first slash, or its dot
 * segments. Links share leads, so each is resolved once and the rest of a link's
 * path is only appended.
 */
export interface Lead {
  readonly text: Constant;
  readonly skip: SkipReason | undefined;
  readonly site: number;
  /** The origin that it resolves to, as far as that is known. */
  readonly origin: string;
  /** How many of its bytes are protocol and host. */
  readonly originLength: number;
  /** What `--absolute` must put before it. */
  readonly addedOrigin: Constant | undefined;
  /** The path that it resolves to. */
  readonly folder: Constant;
  /** Whether that path is its own, not the document's. */
  readonly isRooted: boolean;
}

export const NO_TEXT: Constant = new Constant('');
export const NO_LEAD: Lead = {
  text: NO_TEXT,
  skip: 'notHttp',
  site: -1,
  origin: '',
  originLength: 0,
  addedOrigin: undefined,
  folder: NO_TEXT,
  isRooted: false,
};

/** What a scheme found on a link. Ranges are addresses; what they hold is the scheme's business. */
export class Token {
  /** `blocked`: a parameter that the token needs is in use for something else. */
  state: 'absent' | 'blocked' | 'malformed' | 'present' = 'absent';
  /** When the CDN stops accepting it. */
  expiry = 0;
  /** The index of the key that it matches, or -1. */
  key = -1;
  isPreview = false;
  stampStart = 0;
  stampEnd = 0;
  hashStart = 0;
  hashEnd = 0;
  previewStart = 0;
  previewEnd = 0;
  /** Where the covered path goes on after the link's folder. */
  nameStart = 0;
  /** Where the expected hash is put. */
  proof = 0;
}

/**
 * One link on its way through a batch. Links are pooled, and their text is a range
 * of the workspace:
 *
 *     https://host/../   a/b.ts   ?query   #fragment
 *     ^start             ^nameStart
 *                              ^pathEnd ^queryEnd   ^end
 *
 * The path on the wire is `folder` followed by [nameStart, nameEnd).
 */
export class Link {
  readonly span: Span = new Span();
  /** The token that it came with, and the one that it is given. */
  readonly token: Token = new Token();
  readonly issued: Token = new Token();
  /** Its row in the link table. */
  row = 0;
  lead: Lead = NO_LEAD;
  folder: Constant = NO_TEXT;
  start = 0;
  nameStart = 0;
  nameEnd = 0;
  pathEnd = 0;
  queryEnd = 0;
  end = 0;
  /** Its path had to be percent-encoded. */
  wasRepaired = false;

  problem: Problem | undefined = undefined;
  /** When it is to die, or does. */
  expiry = 0;
  /** A token to write as it is, instead of a new one. */
  keptToken: string | undefined = undefined;
  /** Its new text, if `newEnd` is not zero. */
  newStart = 0;
  newEnd = 0;

  reset(row: number): void {
    this.row = row;
    this.start = this.end = 0;
    this.lead = NO_LEAD;
    this.wasRepaired = false;
    this.problem = undefined;
    this.expiry = 0;
    this.keptToken = undefined;
    this.newEnd = 0;
  }

  /** The path on the wire. */
  path(): string {
    return this.folder.text + textAt(this.nameStart, this.nameEnd);
  }

  /** The origin that must be written before it, if any. */
  addedOrigin(): Constant | undefined {
    return this.span.staysRelative ? undefined : this.lead.addedOrigin;
  }
}
