import type { Place } from '../errors.js';
import { NO_SITE } from '../kernel/layout.js';
import { bytes, textAt } from '../kernel/memory.js';
import { KIND_NAMES, type KindName } from '../links/kind.js';
import { withoutCredentials } from '../links/location.js';
import type { Job } from './job.js';
import { expiries, kindOf, type LinkRow, pathOf } from './link-table.js';
import type { BatchListener } from './pass.js';
import { bareUrlOf } from './published.js';
import { prefixOf } from './resolve.js';

/** A link of ours that `verify` has read, in plain strings: for an online sample, and a live or parent playlist. */
export interface LinkRecord extends Pick<Place, 'sheet' | 'cell'> {
  readonly line: number;
  readonly kind: KindName;
  /** Without its token. */
  readonly url: string;
  /** Only of a link that has passed. */
  readonly proven?: {
    /** Its key in `PublishedTokens`, and its token if that stands where linkseal writes one. */
    readonly key: string;
    readonly token: string | undefined;
    readonly expiry: number;
    /** The URL that a player would request. */
    readonly request: string;
    readonly hasHost: boolean;
  };
}

export function recordListener({ schemes }: Job, onLink: (record: LinkRecord) => void): BatchListener {
  return {
    afterBatch(rows: readonly LinkRow[]): void {
      for (const row of rows) {
        const { site } = prefixOf(row);
        if (typeof site === 'number') onLink(recordOf(row, schemes[site]!.hasPathTokens));
      }
    },
  };
}

function recordOf(row: LinkRow, hasPathToken: boolean): LinkRecord {
  const { origin } = prefixOf(row);
  const url = withoutCredentials(origin) + pathOf(row) + bytes.toString('utf8', row.queryStart, row.queryEnd);
  const record = { line: row.line, kind: KIND_NAMES[kindOf(row)]!, url };
  if (row.site === NO_SITE) return record;

  const pathToken = hasPathToken ? `/${textAt(row.tokenStart, row.nameStart - 1)}` : '';
  const token = pathToken || (row.tokenStart === 0 ? undefined : textAt(row.tokenStart, row.fragmentStart));
  const request = origin + pathToken + pathOf(row) + bytes.toString('utf8', row.pathEnd, row.fragmentStart);
  const proven = { key: bareUrlOf(row), token, expiry: expiries[row.index]!, request, hasHost: origin !== '' };
  return { ...record, proven };
}
