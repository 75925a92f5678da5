// A link may still hold another scheme's token from an earlier signing. One that matches a key is taken out.

import { unlessRefused } from '../errors.js';
import { RowFlag, TokenState } from '../kernel/layout.js';
import { kernel } from '../kernel/memory.js';
import { findOtherTokens, MARKING_PARAMETERS } from '../schemes/other-tokens.js';
import { otherFormsOf, type Scheme } from '../schemes/registry.js';
import { parameterNames } from '../schemes/scheme.js';
import { batch, expiries, type LinkRow, table } from './link-table.js';
import { requestOf, rewriteRow } from './requests.js';
import { CompiledForm } from './token-form.js';

export class OtherTokens {
  /** One reading for all their names spares most links a reading for each. */
  private readonly anyParameter: CompiledForm;
  private readonly markingParameter: CompiledForm;
  private templates: readonly CompiledForm[] | undefined;

  constructor(private readonly scheme: Scheme) {
    const templateNames = otherFormsOf(scheme).flatMap((form) => parameterNames(form).slice(0, 1));
    this.anyParameter = formWithAnyOf([...templateNames, ...MARKING_PARAMETERS], scheme);
    this.markingParameter = formWithAnyOf(MARKING_PARAMETERS, scheme);
  }

  /** Returns how many it took out of the site's rows. */
  remove(site: number): number {
    const hasParameter = this.anyParameter.read(site) > 0;
    const hasPath = batch.tokenLikePaths > 0;
    if (!hasParameter && !hasPath) return 0;
    const mayBeComputed = (hasParameter && this.markingParameter.read(site) > 0) || hasPath;
    let removed = 0;
    for (let index = batch.first; mayBeComputed && index < batch.last; index++) {
      const row = table.rows[index]!;
      const isLikely = row.match !== TokenState.absent || (hasPath && namesToken(row));
      if (row.site === site && isLikely) removed += Number(this.removeComputed(row));
    }
    this.templates ??= otherFormsOf(this.scheme).map((form) => new CompiledForm(form, this.scheme, 'other'));
    const likely = this.templates.filter(({ isInPath }) => (isInPath ? hasPath : hasParameter));
    return likely.reduce((sum, form) => sum + form.remove(site, TokenState.proven), removed);
  }

  private removeComputed(row: LinkRow): boolean {
    // A query that is no text holds no token that could be proven.
    const request = unlessRefused(() => requestOf(row));
    const other = request && unlessRefused(() => findOtherTokens(request, this.scheme));
    if (!request || !other) return false;
    if (row.oldToken !== TokenState.proven) expiries[row.index] = other.expiry;
    rewriteRow(row, request, other.rest);
    row.flags |= RowFlag.hadOtherToken;
    return true;
  }
}

/** Reading it leaves `absent` only the rows that have none of these parameters. */
function formWithAnyOf(names: readonly string[], scheme: Scheme): CompiledForm {
  const parameters = [...new Set(names)].map((name) => `${name}={hash}`);
  const placement = { in: 'query', parameters, ignoresCase: true } as const;
  return new CompiledForm({ ...otherFormsOf(scheme)[0]!, placement }, scheme, 'other');
}

function namesToken(row: LinkRow): boolean {
  return kernel.namesToken(row.textStart, row.pathEnd) !== 0;
}
