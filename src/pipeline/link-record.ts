import type { Place } from '../errors.js';
import { NO_SITE, RowFlag, TokenState } from '../kernel/layout.js';
import { bytes, textAt } from '../kernel/memory.js';
import { KIND_NAMES, type KindName } from '../links/kind.js';
import { withoutCredentials } from '../links/location.js';
import { isComputed, type Token, withToken } from '../schemes/computed-form.js';
import type { Scheme } from '../schemes/registry.js';
import type { Job } from './job.js';
import { expiries, kindOf, type LinkRow, pathOf, table } from './link-table.js';
import type { BatchListener } from './pass.js';
import { bareUrlOf } from './published.js';
import { prefixOf } from './resolve.js';

/** A link of ours that `verify` has read, in plain strings: for an online sample, and a live or parent playlist. */
export interface LinkRecord extends Pick<Place, 'sheet' | 'cell'> {
  readonly line: number;
  readonly kind: KindName;
  /** Without its token. */
  readonly url: string;
  /** Its token matches a key, whether or not it is still valid. */
  readonly isOurs: boolean;
  /** Only of a link that has passed. */
  readonly proven?: {
    /** Its key in `PublishedTokens`, and its token if that stands where linkseal writes one. */
    readonly key: string;
    readonly token: Token | undefined;
    readonly expiry: number;
    /** The URL that a player would request. */
    readonly request: string;
    readonly hasHost: boolean;
    readonly site: number;
    /** It has identifiers, so no player requests it as it stands. */
    readonly isTemplate: boolean;
  };
}

export function recordListener({ schemes }: Job, onLink: (record: LinkRecord) => void): BatchListener {
  return {
    afterBatch(rows: readonly LinkRow[]): void {
      for (const row of rows) {
        const { site } = prefixOf(row);
        if (typeof site === 'number') onLink(recordOf(row, schemes[site]!));
      }
    },
  };
}

function recordOf(row: LinkRow, scheme: Scheme): LinkRecord {
  const { origin } = prefixOf(row);
  const url = withoutCredentials(origin) + pathOf(row) + bytes.toString('utf8', row.queryStart, row.queryEnd);
  const record = { line: row.line, kind: KIND_NAMES[kindOf(row)]!, url, isOurs: row.oldToken === TokenState.proven };
  if (row.site === NO_SITE || row.flags & RowFlag.lapsed) return record;

  const token = tokenOf(row, scheme);
  const bare = { origin, path: pathOf(row), query: '' };
  const { path } = token?.pathOffset === undefined ? bare : withToken(bare, token);
  const request = origin + path + bytes.toString('utf8', row.pathEnd, row.fragmentStart);
  const expiry = expiries[row.index]!;
  return {
    ...record,
    proven: {
      key: bareUrlOf(row),
      token,
      expiry,
      request,
      hasHost: origin !== '',
      site: row.site,
      isTemplate: (row.flags & RowFlag.template) !== 0,
    },
  };
}

function tokenOf(row: LinkRow, { form, hasPathTokens }: Scheme): Token | undefined {
  if (isComputed(form)) return table.tokens[row.index];
  if (hasPathTokens) return { text: `/${textAt(row.tokenStart, row.nameStart - 1)}`, pathOffset: 0 };
  return row.tokenStart === 0 ? undefined : { text: textAt(row.tokenStart, row.fragmentStart) };
}
