import { type Constant, scratch } from '../kernel/memory.js';
import type { Link } from '../links/link.js';

/** Where a token stands in a link. */
export interface Placement {
  /** The token's text, given the texts of its time (with rand and uid, in shape A) and its hash. */
  spell(stamp: string, hash: string): string;
  /** Fills in the link's `token`, all but `key`. `expiry` gets the time as written. */
  read(link: Link): void;
  /** Appends the link to `scratch` with this token in place of any old one, and returns the token's address. */
  putSigned(link: Link, token: Constant): number;
  /** Appends the link to `scratch` without its token. */
  putBare(link: Link): void;
  /** Appends only the query, without its token. */
  putBareQuery(link: Link): void;
}

export function putOrigin(link: Link): void {
  const added = link.addedOrigin();
  if (added) scratch.putConstant(added);
  if (link.lead.originLength > 0) scratch.put(link.start, link.start + link.lead.originLength);
}

export function putWirePath(link: Link): void {
  scratch.putConstant(link.folder);
  scratch.put(link.nameStart, link.nameEnd);
}
