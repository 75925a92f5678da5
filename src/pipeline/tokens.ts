// The stages that touch tokens: taking old ones out, proving them, and writing new ones.

import { problemFrom } from '../errors.js';
import { checkAgainstNodeCrypto } from '../kernel/hash-texts.js';
import { LONGEST_LINK, RowFlag, TokenState } from '../kernel/layout.js';
import { kernel } from '../kernel/memory.js';
import { noRoomForToken } from '../links/faults.js';
import { obstacleIn, refusalOf } from '../schemes/refusals.js';
import type { Scheme } from '../schemes/registry.js';
import { type Form, parameterNames } from '../schemes/scheme.js';
import { batch, expiries, type LinkRow, pathOf, queryOf, rowsFoundBy, table, tokenStateOf } from './link-table.js';
import { CompiledForm } from './token-form.js';

const compiled = new WeakMap<Scheme, TokenStages>();
let isKernelChecked = false;

/** Call it between documents: checking the kernel uses the workspace. */
export function tokenStagesFor(scheme: Scheme): TokenStages {
  if (!isKernelChecked) checkAgainstNodeCrypto();
  isKernelChecked = true;
  if (!compiled.has(scheme)) compiled.set(scheme, new TokenStages(scheme));
  return compiled.get(scheme)!;
}

/** One scheme's stages. Each works on the batch's rows of the site that it is given. */
export class TokenStages {
  private readonly form: CompiledForm;
  private readonly variants: readonly CompiledForm[];
  private readonly broadest: CompiledForm;
  private others: { readonly anyParameter: CompiledForm; readonly forms: readonly CompiledForm[] } | undefined;

  constructor(readonly scheme: Scheme) {
    const own = (form: Scheme['form']): CompiledForm => new CompiledForm(templateOf(form), scheme, true);
    this.form = own(scheme.form);
    this.variants = scheme.variants.map(own);
    this.broadest = scheme.broadest === scheme.form ? this.form : own(scheme.broadest);
  }

  /** Leaves in each row the state of its own token. Other schemes' tokens go too, if asked. */
  removeOld(site: number, others: 'with others' | 'own only'): void {
    if (batch.queries + batch.tokenLikePaths === 0) return;
    // A real folder can look like a token, and only a key can tell them apart.
    const least = (state: TokenState): TokenState => (this.scheme.hasPathTokens ? TokenState.proven : state);
    for (const variant of this.variants) variant.remove(site, TokenState.proven);
    if (others === 'with others') {
      // What is malformed as this scheme's token may be whole as another's.
      this.form.remove(site, least(TokenState.wellFormed));
      this.removeOthers(site);
    }
    this.form.remove(site, least(TokenState.malformed));
  }

  /** Takes out the tokens of other schemes that match a key, and returns how many. */
  removeOthers(site: number): number {
    if (batch.queries + batch.tokenLikePaths === 0) return 0;
    this.others ??= compileOthers(this.scheme);
    const hasParameter = this.others.anyParameter.read(site) > 0;
    const likely = this.others.forms.filter(({ isInPath }) => (isInPath ? batch.tokenLikePaths > 0 : hasParameter));
    return likely.reduce((removed, form) => removed + form.remove(site, TokenState.proven), 0);
  }

  /** Fails each link that cannot take a token because of its query. */
  refuseObstacles(site: number, rows: readonly LinkRow[]): void {
    if (batch.queries === 0) return;
    for (const row of rows) {
      const state = tokenStateOf(row);
      const isSuspect = state === TokenState.blocked || state === TokenState.clashing || this.scheme.refusesQuery;
      const obstacle = row.site === site && isSuspect && obstacleIn(queryOf(row), state, this.scheme);
      if (obstacle) table.fail(row, obstacle);
    }
  }

  sign(site: number, rows: readonly LinkRow[]): void {
    if (this.form.sign(site) <= LONGEST_LINK) return;
    for (const row of rows) {
      if (row.site === site && row.newEnd - row.newStart > LONGEST_LINK) table.fail(row, problemFrom(noRoomForToken()));
    }
  }

  /** Fails each link that the CDN would refuse. */
  verify(site: number, rows: readonly LinkRow[], now: number): void {
    if (this.form.remove(site, TokenState.proven) < rows.length) {
      for (const variant of this.variants) variant.remove(site, TokenState.proven);
      this.form.remove(site, TokenState.wellFormed);
      this.broadest.remove(site, TokenState.malformed);
    }
    for (const row of rowsFoundBy((first) => kernel.nextRefused(site, now, first))) {
      const finding = {
        state: tokenStateOf(row),
        expiry: expiries[row.index]!,
        wasEncoded: (row.flags & RowFlag.encoded) !== 0,
      };
      table.fail(row, refusalOf(finding, pathOf(row), this.scheme, now)!);
    }
  }
}

function templateOf(form: Scheme['form']): Form {
  if ('judge' in form || form.algorithm !== 'md5') throw new Error('the pipeline cannot follow this form');
  return form;
}

function compileOthers(scheme: Scheme): NonNullable<TokenStages['others']> {
  const names = new Set(scheme.others.flatMap((form) => parameterNames(form).slice(0, 1)));
  const placement = { in: 'query', parameters: [...names].map((name) => `${name}={hash}`), ignoresCase: true } as const;
  return {
    // One reading for all their names spares most links a reading for each.
    anyParameter: new CompiledForm({ ...templateOf(scheme.form), placement, timeFormat: 'any' }, scheme, false),
    forms: scheme.others.map((form) => new CompiledForm(form, scheme, false)),
  };
}
