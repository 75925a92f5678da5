import { errorFrom, isReadFailure, type Problem } from '../errors.js';
import { formatByName, withoutGzipSuffix } from '../formats/names.js';
import type { Variables } from '../formats/scanner.js';
import { locateDocument } from '../links/base.js';
import { decodePath, type Location } from '../links/location.js';
import { createJob, type Job } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/link-record.js';
import { overlap } from '../storage/overlap.js';
import { NULL_SINK } from '../storage/storage.js';
import { type DocumentInfo, type DocumentOptions, type Outcome, processDocument } from './document.js';
import type { InputFile, Listing } from './listing.js';
import { findPath, type KnownPaths } from './missing-playlists.js';

const NO_VARIABLES: Variables = new Map();

/** Ends the reading of a playlist once it has proved to be no parent. */
class ListsSegments extends Error {}

/** Answers questions about a run's documents as a whole, whatever share of them this shard has. */
export class DocumentIndex {
  private paths: KnownPaths | undefined;
  /** The variables that each playlist, by its path, gets from its parents. `undefined` where parents disagree. */
  private inherited: Map<string, Map<string, string | undefined>> | undefined;
  private loading: Promise<void> | undefined;
  private readonly documents: readonly InputFile[];

  constructor(
    private readonly listing: Listing,
    private readonly options: Pick<DocumentOptions, 'job' | 'storage' | 'signal'>,
  ) {
    this.documents = listing.files.filter(({ isDocument }) => isDocument);
  }

  get knownPaths(): KnownPaths {
    const hasBase = this.options.job.settings.base !== undefined;
    this.paths ??= { paths: new Set(this.documents.map((input) => this.pathOf(input))), hasBase };
    return this.paths;
  }

  /** Made when it is needed, as one for each file would take much of a large run's memory. */
  describe(input: InputFile): DocumentInfo {
    return { file: input.file, location: this.locate(input), imports: this.importsOf(input) };
  }

  /** With no host named, finds a second one before any document is written, as the first may be a stranger's. */
  async findSecondHost(): Promise<Problem | undefined> {
    if (this.options.job.hosts.areNamed || this.documents.length < 2) return undefined;
    const job = this.readOnlyJob('strip');
    let problem: Problem | undefined;
    await this.forEach(this.documents, async (input) => {
      const outcome = problem ? undefined : await this.read(job, input);
      problem ??= outcome?.tally.problems.findLast(({ code }) => code === 'many-hosts');
    });
    return problem;
  }

  /** Reads the variables of all parent playlists, once. Until then `describe` gives imports as `unread`. */
  async loadImports(): Promise<void> {
    if (this.listing.isOneDocument) return;
    this.loading ??= this.readImports();
    await this.loading;
  }

  private async readImports(): Promise<void> {
    const inherited = new Map<string, Map<string, string | undefined>>();
    const playlists = this.documents.filter(({ name }) => /hls|m3u/.test(formatByName(name) ?? 'hls'));
    await this.forEach(playlists, async (input) => {
      const children = new Set<string>();
      const onLink = ({ kind, url }: LinkRecord): void => {
        if (kind === 'segment') throw new ListsSegments();
        const child = kind === 'playlist' && findPath(this.knownPaths, url.replace(/^[^/]*\/\/[^/]*|\?.*/g, ''));
        if (child) children.add(child);
      };
      const variables = (await this.read(this.readOnlyJob('verify'), input, onLink))?.variables ?? NO_VARIABLES;
      for (const child of variables.size > 0 ? children : []) {
        const values = inherited.get(child) ?? new Map<string, string | undefined>();
        for (const [name, value] of variables) {
          values.set(name, values.has(name) && values.get(name) !== value ? undefined : value);
        }
        inherited.set(child, values);
      }
    });
    this.inherited = inherited;
  }

  /** The paths of the JSON files of ours that a document links to. */
  async linksToJson(input: InputFile): Promise<string[]> {
    const paths = new Set<string>();
    const onLink = ({ url }: LinkRecord): void => {
      const path = url.replace(/^[^/]*\/\/[^/]*|\?.*/g, '');
      if (formatByName(path) === 'json') paths.add(path);
    };
    const outcome = await this.read(this.readOnlyJob('verify'), input, onLink, this.importsOf(input));
    const failure = outcome?.tally.problems.find(isReadFailure);
    if (failure) throw errorFrom(failure);
    if (outcome?.state === 'needs imports') {
      await this.loadImports();
      return this.linksToJson(input);
    }
    return [...paths];
  }

  private importsOf(input: InputFile): DocumentInfo['imports'] {
    if (!this.inherited) return this.listing.isOneDocument ? NO_VARIABLES : 'unread';
    const values = [...(this.inherited.get(this.pathOf(input)) ?? [])];
    return new Map(values.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));
  }

  private locate({ name }: InputFile): Location {
    return locateDocument(this.options.job.settings.base, name, this.listing.isOneDocument);
  }

  /** A server gives `index.m3u8.gz` to those who ask for `index.m3u8`. */
  pathOf(input: InputFile): string {
    return withoutGzipSuffix(decodePath(this.locate(input).path ?? '') || `/${input.name}`);
  }

  private forEach(inputs: readonly InputFile[], work: (input: InputFile) => Promise<void>): Promise<void> {
    return overlap(this.options.storage, inputs, work, ({ size }) => size);
  }

  private readOnlyJob(command: 'verify' | 'strip'): Job {
    return createJob(command, { ...this.options.job.settings, keepGoing: true, strict: false });
  }

  private async read(
    job: Job,
    input: InputFile,
    onLink?: DocumentOptions['onLink'],
    imports: DocumentInfo['imports'] = NO_VARIABLES,
  ): Promise<Outcome | undefined> {
    if (input.origin.kind === 'stream') return undefined;
    const { storage, signal } = this.options;
    const document = { ...this.describe(input), imports };
    try {
      return await processDocument({ input, document }, NULL_SINK, { job, storage, signal, onLink });
    } catch (error) {
      if (error instanceof ListsSegments) return undefined;
      throw error;
    }
  }
}
