// Most links in a document differ from the one before only in their name and query.
// A stencil is what they share. Once the general rule has dealt with one link, the kernel
// does the same to all that fit its stencil, with no JavaScript per link. That halves the time a link.

import type { ByteSet } from './byte-set.js';
import { HEX_DIGEST_LENGTH, type Shortcuts } from './kernel.js';
import { tableAddress } from './link-table.js';
import { messages } from './md5-queue.js';
import { Constant, Region } from './memory.js';

/** Stands for the hash in a stencil's texts. */
export const HASH_HOLE: string = '\0'.repeat(HEX_DIGEST_LENGTH);

/** The text on each side of a link's name. In a link, `after` is a parameter that follows the query. */
export interface Around {
  readonly before: string;
  readonly after: string;
}

export interface StencilDesign {
  /** The links that fit. */
  readonly link: Around;
  /** Parameters, each with its `=`, that their query must not have. The empty text rules out any query. */
  readonly reserved: readonly string[];
  /** Names may be percent-encoded on the way, if they are in UTF-8. */
  readonly mayEncode: boolean;
  /** Names that could start with a path token do not fit. */
  readonly avoidsPathTokens: boolean;
  /** The message whose hash a link must already have. */
  readonly proof?: Around | undefined;
  /** What a link becomes, and the message whose hash fills its hole. */
  readonly rewrite?: { readonly link: Around; readonly message: Around } | undefined;
}

/** The values that a row must have in the columns of these names. */
export interface RowClass {
  readonly kind: number;
  readonly ttl: number;
  readonly expires: number;
}

/** With the kernel's own cap on a link, this keeps a full table within `stencilled`. */
const LONGEST_FORM = 512;
/** The names that the kernel has encoded and the links that it has written, for one table. */
export const stencilled: Region = new Region(4 * 1024 * 1024);

const Flag = { mayEncode: 1, avoidsPathTokens: 2 } as const;
const NO_PARAMETER = '#';

export function fitsKernel({ link, proof, rewrite }: StencilDesign): boolean {
  return [link, proof, rewrite?.link, rewrite?.message].every(
    (texts) => !texts || texts.before.length + texts.after.length <= LONGEST_FORM,
  );
}

/** A text as the kernel takes it: preceded by its length. */
class Form {
  private readonly stored: Constant;

  constructor(text: string) {
    this.stored = new Constant(String.fromCharCode(text.length & 0xff, text.length >> 8, 0, 0) + text);
  }

  address(): number {
    return this.stored.address() + 4;
  }
}

class Forms {
  readonly before: Form;
  readonly after: Form;
  /** From the link's start or, if negative, from its end. */
  readonly hashOffset: number;

  constructor({ before, after }: Around) {
    this.before = new Form(before);
    this.after = new Form(after);
    this.hashOffset = before.includes(HASH_HOLE) ? before.indexOf(HASH_HOLE) : after.indexOf(HASH_HOLE) - after.length;
  }
}

export class Stencil {
  private readonly link: Forms;
  private readonly reserved: Forms;
  private readonly flags: number;
  private readonly proof: Forms | undefined;
  private readonly rewrite: { readonly link: Forms; readonly message: Forms } | undefined;

  /** `special` holds the bytes that an ordinary name does not. */
  constructor(
    {
      link,
      reserved: [first = NO_PARAMETER, second = NO_PARAMETER],
      mayEncode,
      avoidsPathTokens,
      proof,
      rewrite,
    }: StencilDesign,
    private readonly rows: RowClass,
    private readonly special: ByteSet,
  ) {
    this.link = new Forms(link);
    this.reserved = new Forms({ before: first, after: second });
    this.flags = (mayEncode ? Flag.mayEncode : 0) | (avoidsPathTokens ? Flag.avoidsPathTokens : 0);
    this.proof = proof && new Forms(proof);
    this.rewrite = rewrite && { link: new Forms(rewrite.link), message: new Forms(rewrite.message) };
  }

  /** Does its work on the table's unclaimed rows that fit, marks them, and returns how many there were. */
  apply(engine: Shortcuts, rowCount: number, mark: number, isUtf8: boolean): number {
    const { link, reserved, proof, rewrite, rows } = this;
    stencilled.end = engine.select(
      tableAddress,
      rowCount,
      rows.kind,
      rows.ttl,
      rows.expires,
      link.before.address(),
      link.after.address(),
      reserved.before.address(),
      reserved.after.address(),
      this.special.table,
      isUtf8 ? this.flags : this.flags & ~Flag.mayEncode,
      stencilled.end,
    );
    if (proof) engine.prove(proof.before.address(), proof.after.address(), link.hashOffset, messages.start);
    if (rewrite) {
      stencilled.end = engine.rewrite(
        rewrite.link.before.address(),
        rewrite.link.after.address(),
        rewrite.message.before.address(),
        rewrite.message.after.address(),
        rewrite.link.hashOffset,
        messages.start,
        stencilled.end,
      );
    }
    return engine.claim(mark);
  }
}
