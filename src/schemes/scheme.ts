import type { StencilDesign } from '../kernel/stencil.js';
import type { Link } from '../links/link.js';

export type Workload = 'batches' | 'single URLs';

/** Gives a stencil for links whose lead resolves to this folder. */
export type Designer = (folder: string) => StencilDesign;

/** What the pipeline asks of a CDN's rule. It works on batches, and leaves new text in `scratch`. */
export interface Scheme {
  /** A token as this scheme expects it, for messages. */
  readonly tokenForm: string;
  /** A real folder can look like a token, so only a key can tell them apart. */
  readonly hasPathTokens: boolean;

  /** Fills in each link's `token`, with `key` wherever the token is well-formed. */
  authenticate(links: readonly Link[]): void;
  /** The same for links about to be rewritten: tries keys only where it must, to know what to remove. */
  recognise(links: readonly Link[]): void;

  /** Writes each link without a problem anew, to die at its `expiry` or as soon after as the scheme can say. */
  sign(links: readonly Link[]): void;
  /** Writes the link without its token, and says whether it had one. */
  strip(link: Link): boolean;

  /** How the kernel can do to similar links what was just done to this one, if it can. */
  stencilFor(link: Link): Designer | undefined;

  /** The link's path and query without its token. */
  bareTarget(link: Link): string;
  /** Its well-formed token, in the form that `Link.keptToken` takes. */
  tokenText(link: Link): string;
}
