// The stages that touch tokens: taking old ones out, proving them, and writing new ones.

import { problemFrom } from '../errors.js';
import { checkAgainstNodeCrypto } from '../kernel/hash-texts.js';
import { LONGEST_LINK, RowFlag, TokenState } from '../kernel/layout.js';
import { kernel } from '../kernel/memory.js';
import { noRoomForToken } from '../links/faults.js';
import { isComputed } from '../schemes/computed-form.js';
import { obstacleIn, refusalOf } from '../schemes/refusals.js';
import type { Scheme } from '../schemes/registry.js';
import { ComputedStages, NOT_FOR_TEMPLATE, type OnFolderToken, type Work } from './computed-tokens.js';
import type { Lifetimes } from './expire.js';
import {
  batch,
  expiries,
  isToBeSigned,
  type LinkRow,
  lapse,
  pathOf,
  queryOf,
  table,
  tokenStateOf,
} from './link-table.js';
import { OtherTokens } from './other-tokens.js';
import { ALGORITHMS, CompiledForm } from './token-form.js';

/** What is done with one form of token, whether the kernel follows its template or a vendor's file computes it. */
interface FormStages {
  /** Takes out each token that is found to be `least` or better, and returns how many. */
  remove(site: number, least: TokenState, work: Work): number;
  /** Writes each link as the CDN wants it, if that is particular. */
  normalise?(site: number): void;
  /** Writes each link anew with its token, and returns the length of the longest. */
  sign(site: number, work: Work, onFolderToken: OnFolderToken): number;
}

const compiled = new WeakMap<Scheme, TokenStages>();

/** Call it first between documents: checking the kernel uses the workspace. */
export function tokenStagesFor(scheme: Scheme): TokenStages {
  if (!isComputed(scheme.form)) checkAgainstNodeCrypto(ALGORITHMS[scheme.form.algorithm]);
  if (!compiled.has(scheme)) compiled.set(scheme, new TokenStages(scheme));
  return compiled.get(scheme)!;
}

/** One scheme's stages. Each works on the batch's rows of the site that it is given. */
export class TokenStages {
  private readonly form: FormStages;
  private readonly variants: readonly FormStages[];
  private readonly broadest: FormStages;
  private current: CompiledForm | undefined;
  private others: OtherTokens | undefined;

  constructor(readonly scheme: Scheme) {
    const own = (form: Scheme['form']): FormStages =>
      isComputed(form) ? new ComputedStages(form, scheme) : new CompiledForm(form, scheme, 'own');
    this.form = own(scheme.form);
    this.variants = scheme.variants.map(own);
    this.broadest = scheme.broadest === scheme.form ? this.form : own(scheme.broadest);
  }

  /** Takes out the scheme's own tokens that match a key, and flags the rows whose token is `current`. */
  removeProven(site: number, work: Work): void {
    const { form } = this.scheme;
    // A computed token is proven whenever it is read.
    if (isComputed(form) || batch.queries + batch.tokenLikePaths === 0) return;
    this.current ??= new CompiledForm(form, this.scheme, 'current');
    if (this.current.remove(site, TokenState.proven) === batch.last - batch.first) return;
    for (const other of [this.form, ...this.variants]) other.remove(site, TokenState.proven, work);
  }

  /** Leaves in each row the state of its own token. Other schemes' tokens go too, if asked. */
  removeOld(site: number, others: 'with others' | 'own only', work: Work): void {
    if (batch.queries + batch.tokenLikePaths === 0) return;
    // A real folder can look like a token, and only a key can tell them apart.
    const least = (state: TokenState): TokenState => (this.scheme.hasPathTokens ? TokenState.proven : state);
    // A computed variant has the same name as the template's token, and goes by that name below.
    for (const variant of this.variants) if (variant instanceof CompiledForm) variant.remove(site, TokenState.proven);
    if (others === 'with others') {
      // What is malformed as this scheme's token may be whole as another's.
      this.form.remove(site, least(TokenState.wellFormed), work);
      this.removeOthers(site);
    }
    this.form.remove(site, least(TokenState.malformed), work);
  }

  /** Takes out the tokens of other schemes that match a key, and returns how many. */
  removeOthers(site: number): number {
    if (batch.queries + batch.tokenLikePaths === 0) return 0;
    this.others ??= new OtherTokens(this.scheme);
    return this.others.remove(site);
  }

  /** Readies each link for its token, and fails those that cannot take one because of their query. */
  prepare(site: number): void {
    if (this.form.normalise) this.form.normalise(site);
    else if (batch.queries > 0) this.refuseObstacles(site);
  }

  private refuseObstacles(site: number): void {
    const next = (first: number): number => (this.scheme.refusesQuery ? first : kernel.nextObstructed(site, first));
    for (let index = next(batch.first); index < batch.last; index = next(index + 1)) {
      const row = table.rows[index]!;
      const obstacle = isToBeSigned(row, site) && obstacleIn(queryOf(row), tokenStateOf(row), this.scheme);
      if (obstacle) table.fail(row, obstacle);
    }
  }

  sign(site: number, rows: readonly LinkRow[], work: Work, onFolderToken: OnFolderToken): void {
    if (this.form.sign(site, work, onFolderToken) <= LONGEST_LINK) return;
    for (const row of rows) {
      if (row.site === site && row.newEnd - row.newStart > LONGEST_LINK) table.fail(row, problemFrom(noRoomForToken()));
    }
  }

  /** Fails each link that the CDN would refuse. */
  verify(site: number, rows: readonly LinkRow[], work: Work, lifetimes: Lifetimes | undefined): void {
    const { now, validFor } = work;
    const proven = this.form.remove(site, TokenState.proven, work);
    if (table.embeddings.size > 0 && this.form instanceof CompiledForm) refuseProvenTemplates(site, rows);
    if (proven < rows.length) {
      for (const variant of this.variants) variant.remove(site, TokenState.proven, work);
      this.form.remove(site, TokenState.wellFormed, work);
      this.broadest.remove(site, TokenState.malformed, work);
    }
    const nextRefused = (first: number): number => kernel.nextRefused(site, now + validFor, first);
    for (let index = nextRefused(batch.first); index < batch.last; index = nextRefused(index + 1)) {
      const row = table.rows[index]!;
      const state = tokenStateOf(row);
      if ((state < TokenState.wellFormed || expiries[row.index]! < now) && lifetimes?.hasLapsed(row)) {
        lapse(row);
        continue;
      }
      const finding = {
        state,
        expiry: expiries[row.index]!,
        wasEncoded: (row.flags & RowFlag.encoded) !== 0,
        problem: row.flags & RowFlag.disallowed ? table.objections[row.index] : undefined,
      };
      table.fail(row, refusalOf(finding, pathOf(row), this.scheme, now, validFor)!);
    }
  }
}

/** A token that the kernel has proven is for one path, which a player never asks for as the template spells it. */
function refuseProvenTemplates(site: number, rows: readonly LinkRow[]): void {
  for (const row of rows) {
    if (row.site !== site || !(row.flags & RowFlag.template) || row.oldToken !== TokenState.proven) continue;
    table.objections[row.index] = NOT_FOR_TEMPLATE;
    row.flags |= RowFlag.disallowed;
  }
}
