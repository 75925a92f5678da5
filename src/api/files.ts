import { availableParallelism } from 'node:os';
import { BUCKET_OPTIONS, readBucketSettings } from '../options/buckets.js';
import { overriding } from '../options/settings.js';
import { badValue, booleanValue, countValue, listValue, optional, textValue, usage } from '../options/values.js';
import type { Summary } from '../pipeline/summary.js';
import { addTally, addWarning, type Tally, throwFirstProblem } from '../pipeline/tally.js';
import { type FileSettings, runOnFiles } from '../run/run-on-files.js';
import { Selection } from '../run/selection.js';
import { isInBucket } from '../storage/paths.js';
import { currentTime } from '../time/instant.js';
import type { Context } from './context.js';
import { inputList } from './objects.js';
import type { Inputs, SelectionOptions, SignFilesOptions, VerifyFilesOptions, WatchOptions } from './types.js';

const FILES_OPTIONS = ['include', 'exclude', 'report', 'jobs', 'shard', 'signal', 'onProgress', ...BUCKET_OPTIONS];
/** Each thread takes memory, and past a few the disk is what limits. */
const MOST_DEFAULT_JOBS = 4;
const DEFAULT_SAMPLE = 20;
const LONGEST_GLOB = 1024;

function readFileSettings({ defaults }: Context, options: SignFilesOptions): FileSettings {
  const { out, inPlace, sync, dryRun, prune, include, exclude, report, jobs, shard, signal, onProgress } = options;
  return {
    out: typeof out === 'string' ? textValue('out', out) : out,
    inPlace: booleanValue('inPlace', inPlace, false),
    writing: {
      syncs: booleanValue('sync', sync, false) || inPlace === true,
      isDryRun: booleanValue('dryRun', dryRun, false),
    },
    buckets: readBucketSettings(defaults, options),
    prunes: booleanValue('prune', prune, false),
    selection: readSelection({ include, exclude }),
    report: optional('report', report, textValue),
    jobs: jobs === undefined ? Math.min(availableParallelism(), MOST_DEFAULT_JOBS) : countValue('jobs', jobs, 256),
    shard: optional('shard', shard, shardValue),
    signal,
    onProgress,
  };
}

function readSelection({ include, exclude }: SelectionOptions): Selection {
  return new Selection({ include: globsValue('include', include), exclude: globsValue('exclude', exclude) });
}

function globsValue(name: string, value: unknown): string[] {
  const globs = listValue(name, value);
  const bad = globs.find((glob) => glob === '' || glob.length > LONGEST_GLOB);
  if (bad !== undefined) throw badValue(name, bad, 'must be a glob, such as "*.json" or drafts/');
  return globs;
}

function shardValue(name: string, value: unknown): FileSettings['shard'] {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(String(value))?.slice(1).map(Number) ?? [];
  if (index < 1 || index > count) throw badValue(name, value, 'must be K/N with K from 1 to N, such as 2/8');
  return { index, count };
}

export async function rewriteFiles(
  context: Context,
  command: 'sign' | 'strip',
  inputs: Inputs,
  options: SignFilesOptions,
): Promise<Summary> {
  const own = ['out', 'inPlace', 'sync', 'dryRun', ...(command === 'sign' ? ['prune'] : [])];
  const settings = context.settingsFor(command, options, [...FILES_OPTIONS, ...own]);
  const files = readFileSettings(context, options);
  if (files.inPlace === (files.out !== undefined)) {
    throw usage('give one of -o and --in-place');
  }
  const tally = context.openTally(settings);
  if (files.shard && command === 'sign') {
    const isRepeatable =
      overriding(context.defaults, options).now !== undefined && !settings.sites.some(({ scheme }) => scheme.isRandom);
    if (!isRepeatable) {
      addWarning(
        tally,
        {},
        'not-repeatable',
        'shards and retries give the same bytes only with a fixed --now and --rand',
      );
    }
  }
  await runOnFiles(command, settings, inputList(inputs), files, tally);
  return context.summarise(tally, command);
}

export async function verifyFiles(context: Context, inputs: Inputs, options: VerifyFilesOptions): Promise<Summary> {
  const settings = context.settingsFor('verify', options, [...FILES_OPTIONS, 'online']);
  const files = readFileSettings(context, options);
  const tally = context.openTally(settings);
  if (options.online === undefined || options.online === false) {
    await runOnFiles('verify', settings, inputList(inputs), files, tally);
    return context.summarise(tally, 'verify');
  }
  const size = options.online === true ? DEFAULT_SAMPLE : countValue('online', options.online, 10_000);
  const [{ Sample }, { checkOnline }] = await Promise.all([
    import('../online/sample.js'),
    import('../online/check.js'),
  ]);
  const sample = new Sample(size);
  await runOnFiles('verify', settings, inputList(inputs), files, tally, sample);
  const online = await checkOnline(sample.draw(), tally, files.signal);
  return { ...context.summarise(tally, 'verify'), online };
}

export async function watchFiles(
  context: Context,
  inputs: string | readonly string[],
  options: WatchOptions,
): Promise<void> {
  const own = ['out', 'include', 'exclude', 'signal', 'onSummary', ...BUCKET_OPTIONS];
  const first = context.settingsFor('sign', options, own);
  if (typeof options.out !== 'string' || options.out === '') {
    throw usage('--watch needs -o, the file or folder to publish to');
  }
  const paths = inputList(inputs);
  if (!paths.every((path) => typeof path === 'string')) {
    throw usage('only files and folders can be watched, not a stream');
  }
  if (paths.some(isInBucket)) throw usage('a bucket cannot be watched; watch the folder that the packager writes to');
  const { watchInputs } = await import('../live/watch.js');
  // A fixed clock only sets where time starts.
  const offset = overriding(context.defaults, options).now === undefined ? 0 : first.now - currentTime();
  let opening: Tally | undefined = context.openTally(first);
  throwFirstProblem(opening);
  await watchInputs(paths, {
    out: options.out,
    selection: readSelection(options),
    buckets: readBucketSettings(context.defaults, options),
    signal: options.signal,
    settings: () =>
      context.settingsFor(
        'sign',
        { ...options, now: currentTime() + offset, ...(options.onSummary ? {} : { keepGoing: false }) },
        own,
      ),
    onRound(tally): void {
      if (opening) addTally(opening, tally);
      options.onSummary?.(context.summarise(opening ?? tally, 'sign'));
      opening = undefined;
    },
  });
}
