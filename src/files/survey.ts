// Questions about a run's documents as a whole, which no one document can answer.

import type { Problem } from '../errors.js';
import { formatByName } from '../formats/names.js';
import type { Variables } from '../formats/scanner.js';
import { decodePath } from '../links/reference.js';
import { createJob, type Job } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/record.js';
import { canBeReadAgain, type Item } from './item.js';
import { type Outcome, type ProcessOptions, processDocument } from './process.js';
import { NO_SINK } from './sink.js';

const NO_VARIABLES: Variables = new Map();

class ListsSegments extends Error {}

export class Survey {
  private readonly documents: readonly Item[];
  private byPath: Map<string, Item> | undefined;
  private parents: Promise<Map<string, Map<string, string | undefined>>> | undefined;

  /** `items` are all of the run's, not one shard's. */
  constructor(
    private readonly job: Job,
    items: readonly Item[],
    private readonly signal: AbortSignal | undefined,
  ) {
    this.documents = items.filter((item) => item.isDocument);
  }

  /** The document at this path on the CDN. With no base, the one whose name the path ends in. */
  documentAt(path: string): Item | undefined {
    this.byPath ??= new Map(
      this.documents.map((item) => [decodePath(item.location.path ?? '') || `/${item.name}`, item]),
    );
    const decoded = decodePath(path);
    if (this.job.settings.base) return this.byPath.get(decoded);
    for (let at = 0; at >= 0; at = decoded.indexOf('/', at + 1)) {
      const item = this.byPath.get(decoded.slice(at));
      if (item) return item;
    }
    return undefined;
  }

  /** With no host named, finds a second one before any document is written: the first may be the stranger. */
  async secondHost(): Promise<Problem | undefined> {
    if (this.job.hosts.areNamed || this.documents.length < 2) return undefined;
    const job = this.readingJob('strip');
    for (const item of this.documents) {
      const problems = (await this.read(job, item, {}))?.tally.problems;
      const problem = problems?.findLast(({ code }) => code === 'many-hosts');
      if (problem) return problem;
    }
    return undefined;
  }

  /** The variables of the playlists that link to this one. Where parents disagree, the value stays unknown. */
  async importsFor({ file }: Item): Promise<Variables> {
    this.parents ??= this.readParents();
    const values = [...((await this.parents).get(file) ?? [])];
    return new Map(values.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));
  }

  private async readParents(): Promise<Map<string, Map<string, string | undefined>>> {
    const inherited = new Map<string, Map<string, string | undefined>>();
    for (const item of this.documents.filter(({ name }) => /hls|m3u/.test(formatByName(name) ?? 'hls'))) {
      const children = new Set<string>();
      const onLink = ({ kind, url }: LinkRecord): void => {
        if (kind === 'segment') throw new ListsSegments();
        const child = kind === 'playlist' && this.documentAt(url.replace(/^[^/]*\/\/[^/]*|\?.*/g, ''));
        if (child) children.add(child.file);
      };
      const variables = (await this.read(this.readingJob('verify'), item, { onLink }))?.variables ?? NO_VARIABLES;
      for (const child of children) {
        const values = inherited.get(child) ?? new Map<string, string | undefined>();
        for (const [name, value] of variables) {
          values.set(name, values.has(name) && values.get(name) !== value ? undefined : value);
        }
        inherited.set(child, values);
      }
    }
    return inherited;
  }

  private readingJob(command: 'verify' | 'strip'): Job {
    return createJob(command, { ...this.job.settings, keepGoing: true });
  }

  private async read(job: Job, item: Item, options: ProcessOptions): Promise<Outcome | undefined> {
    if (!canBeReadAgain(item)) return undefined;
    try {
      return await processDocument(job, { ...item, imports: NO_VARIABLES }, NO_SINK, {
        ...options,
        signal: this.signal,
      });
    } catch (error) {
      if (error instanceof ListsSegments) return undefined;
      throw error;
    }
  }
}
