// The stages for a token that a vendor's file computes on strings. The links of one folder are told on bytes, and
// share one making or judging of their token.

import { LinksealError, type Problem, problemFrom, quote, unlessRefused } from '../errors.js';
import { LONGEST_LINK, RowFlag, TokenState } from '../kernel/layout.js';
import { kernel } from '../kernel/memory.js';
import { noRoomForToken } from '../links/faults.js';
import type { ComputedForm, Request, Verdict } from '../schemes/computed-form.js';
import { hasSameTerms } from '../schemes/current-token.js';
import type { Scheme } from '../schemes/registry.js';
import { folderFor, hasFolderTokens, sharedFolder } from '../schemes/scope.js';
import { Memo } from '../schemes/toolkit/memo.js';
import { batch, expiries, giveToken, isToBeSigned, type LinkRow, table } from './link-table.js';
import { fixedPathOf, Likeness, requestOf, rewriteRow } from './requests.js';
import { prefixOf } from './resolve.js';
import { runTasks, type Signing } from './token-threads.js';

/** What is the same for all batches of a pass. */
export interface Work {
  readonly now: number;
  readonly validFor: number;
  readonly threads: number;
  /** Tokens that the run would make are to be flagged `current`. */
  readonly renews: boolean;
}

/** Hears of a token that opens `folder`, which has its origin before it, and of a link that it was made for. */
export type OnFolderToken = (folder: string, opensDeeper: boolean, row: LinkRow) => void;

const SEVERAL_ORIGINS =
  'the link resolves on several hosts, and this scheme signs the host; keep one BaseURL, or publish a manifest for each';
export const NOT_FOR_TEMPLATE: Problem = {
  code: 'mismatch',
  message: 'the token does not open every URL that the template stands for; sign it with --scope folder',
};

export class ComputedStages {
  private readonly folderTokens = new Memo<Signing>();

  constructor(
    private readonly form: ComputedForm,
    private readonly scheme: Scheme,
  ) {}

  remove(site: number, least: TokenState, work: Work): number {
    const isUnread = (row: LinkRow): boolean => row.site === site && row.oldToken === TokenState.absent;
    const deferred: { row: LinkRow; request: Request; now: number; verdict?: Verdict }[] = [];
    // Whether a token is current depends on the link's own folder.
    const includesDeeper = this.scheme.opensDeeperFolders && !(work.renews && this.scheme.scope === 'folder');
    let removed = 0;
    let wasForFolder = true;
    for (let index = batch.first; index < batch.last; index++) {
      const row = table.rows[index]!;
      if (!isUnread(row)) continue;
      row.match = TokenState.absent;
      const request = row.queryStart === row.queryEnd && batch.tokenLikePaths === 0 ? undefined : this.read(row);
      if (!request) continue;
      // Tokens that are each for one link are judged together, so that threads can share them.
      if (this.form.isSlow && !wasForFolder) {
        deferred.push({ row, request, now: work.now });
        continue;
      }
      const verdict = this.form.judge(request, work.now);
      const { folder, rest } = verdict;
      wasForFolder = folder !== undefined;
      const length = folder === undefined ? 0 : folder.length + request.path.length - rest.path.length;
      const like = wasForFolder && new Likeness(row, length, includesDeeper);
      if (!this.take(row, request, verdict, least, work)) continue;
      removed++;
      if (!like || row.flags & RowFlag.disallowed || (rest.path !== request.path && like.sharedLength === 0)) continue;
      for (
        ;
        index + 1 < batch.last && isUnread(table.rows[index + 1]!) && like.includes(table.rows[index + 1]!);
        removed++
      ) {
        takeLike(table.rows[++index]!, row, rest.path === request.path ? 0 : folder!.length, like.sharedLength);
      }
    }
    runTasks(deferred, this.form, this.scheme, work.threads);
    return deferred.reduce(
      (sum, { row, request, verdict }) => sum + Number(this.take(row, request, verdict!, least, work)),
      removed,
    );
  }

  /** Writes each link as the CDN wants it, before it is noted for the check. */
  normalise(site: number): void {
    const keepsPaths = hasFolderTokens(this.scheme);
    if (keepsPaths && batch.queries + batch.tokenLikePaths === 0) return;
    for (let index = batch.first; index < batch.last; index++) {
      const row = table.rows[index]!;
      const request = isToBeSigned(row, site) && !(keepsPaths && row.queryStart === row.queryEnd) && this.read(row);
      if (request) rewriteRow(row, request, this.form.normalise?.(request) ?? request);
    }
  }

  sign(site: number, work: Work, onFolderToken: OnFolderToken): number {
    const isUnsigned = (row: LinkRow): boolean => isToBeSigned(row, site) && row.givenEnd === 0;
    const runs: { first: number; last: number; signing: Signing }[] = [];
    for (let first = batch.first, last = first + 1; first < batch.last; first = last++) {
      const row = table.rows[first]!;
      const plan = isUnsigned(row) && this.plan(row, work.now, onFolderToken);
      if (!plan) continue;
      const isAlike = (next: LinkRow): boolean =>
        isUnsigned(next) && expiries[next.index] === expiries[first] && plan.like!.includes(next);
      while (plan.like && last < batch.last && isAlike(table.rows[last]!)) last++;
      runs.push({ first, last, signing: plan.signing });
    }
    const unmade = new Set(runs.map(({ signing }) => signing).filter(({ token, problem }) => !token && !problem));
    runTasks([...unmade], this.form, this.scheme, work.threads);
    for (const { first, last, signing } of runs) give(first, last, signing);
    return kernel.placeTokens(site);
  }

  /** The token that a row needs, and which rows need the same. Nothing if the row fails. */
  private plan(
    row: LinkRow,
    now: number,
    onFolderToken: OnFolderToken,
  ): { signing: Signing; like?: Likeness } | undefined {
    const { scheme } = this;
    const request = this.read(row);
    if (!request) return undefined;
    try {
      const path = fixedPathOf(row, request.path);
      const expiry = expiries[row.index]!;
      const signing = (): Signing => ({ request, grant: { expiry, now, folder: folderFor(scheme, path) } });
      const folder = sharedFolder(scheme, path);
      if (row.flags & RowFlag.template) requireOneToken(request.path, folder, scheme);
      if (folder === undefined) return { signing: signing() };
      onFolderToken(request.origin + folder, scheme.opensDeeperFolders, row);
      const isGiven = scheme.opensDeeperFolders && scheme.scope !== 'folder';
      return {
        signing: this.folderTokens.get(`${expiry} ${request.origin}${folder}${request.query}`, signing),
        like: new Likeness(row, folder.length, isGiven),
      };
    } catch (error) {
      table.fail(row, problemFrom(error));
      return undefined;
    }
  }

  private take(row: LinkRow, request: Request, verdict: Verdict, least: TokenState, { renews }: Work): boolean {
    const { form, scheme } = this;
    const mayBeCurrent = renews && form === scheme.form && verdict.key === 0;
    if (!takeOut(row, request, verdict, least)) return false;
    if (!mayBeCurrent || row.flags & RowFlag.disallowed) return true;
    const fixedPath = fixedPathOf(row, verdict.rest.path);
    if (unlessRefused(() => hasSameTerms(request, verdict, fixedPath, form, scheme))) row.flags |= RowFlag.current;
    return true;
  }

  /** Nothing if the row fails. */
  private read(row: LinkRow): Request | undefined {
    try {
      const hasSeveralOrigins = this.form.needsOrigin && prefixOf(row).sentOrigins.length > 1;
      if (hasSeveralOrigins) throw new LinksealError('unsupported', SEVERAL_ORIGINS);
      return requestOf(row);
    } catch (error) {
      table.fail(row, problemFrom(error));
      return undefined;
    }
  }
}

function opensWholeTemplate(path: string, folder: string | undefined, opensDeeper: boolean): boolean {
  return folder !== undefined && (opensDeeper || !path.includes('/', folder.length));
}

function requireOneToken(path: string, folder: string | undefined, { name, opensDeeperFolders }: Scheme): void {
  if (opensWholeTemplate(path, folder, opensDeeperFolders)) return;
  const cause = `${quote(path)} stands for several folders, and a token of ${name} opens one`;
  throw new LinksealError('unsupported', `${cause}; give each Representation a template of its own`);
}

/** Notes a verdict in its row, and takes the token out if it is `least` or better. */
function takeOut(row: LinkRow, request: Request, verdict: Verdict, least: TokenState): boolean {
  row.match = verdict.state;
  if (verdict.state < least) return false;
  const fixedLength = fixedPathOf(row, verdict.rest.path).length;
  const isTooNarrow =
    row.flags & RowFlag.template && verdict.key >= 0 && (verdict.folder?.length ?? Infinity) > fixedLength;
  const objection = verdict.problem ?? (isTooNarrow ? NOT_FOR_TEMPLATE : undefined);
  rewriteRow(row, request, verdict.rest);
  row.oldToken = verdict.state;
  row.key = verdict.key;
  row.tokenStart = 0;
  expiries[row.index] = verdict.expiry || 0;
  table.tokens[row.index] = verdict.token;
  table.objections[row.index] = objection;
  if (objection) row.flags |= RowFlag.disallowed;
  return true;
}

/** The same for a row with the token of `model`. A token in the path leaves `folderLength` bytes of the model's path. */
function takeLike(row: LinkRow, model: LinkRow, folderLength: number, sharedLength: number): void {
  row.match = row.oldToken = model.oldToken;
  row.key = model.key;
  row.flags |= model.flags & RowFlag.current;
  row.tokenStart = 0;
  row.queryStart = model.queryStart;
  row.queryEnd = model.queryEnd;
  expiries[row.index] = expiries[model.index]!;
  table.tokens[row.index] = table.tokens[model.index];
  if (folderLength === 0) return;
  row.folderStart = model.folderStart;
  row.folderEnd = model.folderStart + folderLength;
  row.coveredStart = row.nameStart += sharedLength;
  row.flags |= RowFlag.newPath;
}

/** Gives the rows [first, last) their token, whose text they share. */
function give(first: number, last: number, { token, problem }: Signing): void {
  const model = table.rows[first]!;
  if (!token || token.text.length > LONGEST_LINK) {
    for (const row of table.rows.slice(first, last)) table.fail(row, problem ?? problemFrom(noRoomForToken()));
    return;
  }
  giveToken(model, token);
  const { givenStart, givenEnd, tokenOffset } = model;
  const flag = model.flags & RowFlag.queryInToken;
  for (let index = first + 1; index < last; index++) {
    const row = table.rows[index]!;
    table.tokens[index] = token;
    row.givenStart = givenStart;
    row.givenEnd = givenEnd;
    row.tokenOffset = tokenOffset;
    row.flags |= flag;
  }
}
