import type { Settings } from '../pipeline/job.js';
import { SCHEME_NAMES, SCHEMES, type SchemeRow, type SchemeSettings } from '../schemes/table.js';
import { readUrl, type UrlReading } from './reading.js';

const MOST_PARAMETERS = 12;

interface Variant {
  /** The options that select it. */
  readonly flags: string;
  readonly scheme: SchemeSettings;
}

/** Names the options under which the URL would pass, or at least match a key. */
export function findOtherScheme(url: string, settings: Settings, given: UrlReading): string | undefined {
  const site = settings.sites.find(({ scheme }) => scheme === given.scheme)!;
  const tried = variantsOf(given.scheme, url).map(({ flags, scheme }) => ({
    flags,
    reading: readUrl(url, { ...settings, sites: [{ ...site, scheme }] }),
  }));
  const passing = tried.find(({ reading }) => !reading.problem);
  const matching = given.key < 0 ? tried.find(({ reading }) => reading.key >= 0) : undefined;
  const flags = (passing ?? matching)?.flags;
  return flags && `the URL was signed for other settings: its token matches with ${flags}`;
}

/** The smallest changes first: the given scheme with other settings, then the others as they are, then with theirs. */
function variantsOf(given: SchemeSettings, url: string): Variant[] {
  const { keys, edgeTtl, rand, uid } = given;
  const others = SCHEME_NAMES.map((name): Variant => {
    const row: SchemeRow = SCHEMES[name];
    const scheme = { ...row, name, keys, rand, uid, preview: undefined, edgeTtl: row.timeIsExpiry ? 0 : edgeTtl };
    return { flags: `--scheme ${name}`, scheme };
  });
  const near = adjusted({ flags: '', scheme: given }, url).map(({ flags, scheme }) => {
    const twin = others.find((other) => other.scheme.name !== given.name && readsAlike(other.scheme, scheme));
    return { flags: flags.trim() + (twin ? `, or ${twin.flags}` : ''), scheme };
  });
  return [...near, ...others, ...others.flatMap((variant) => adjusted(variant, url))];
}

function readsAlike(a: SchemeSettings, b: SchemeSettings): boolean {
  const traits = ['shape', 'message', 'tokenParam', 'hashParam', 'timeParam'] as const;
  return traits.every((trait) => a[trait] === b[trait]) && a.timeFormat.toLowerCase() === b.timeFormat.toLowerCase();
}

/** The variant with each parameter name that the URL has, and with the other radix for its time. */
function adjusted(variant: Variant, url: string): Variant[] {
  const parameters = [...url.matchAll(/[?&]([\w.-]+)=([^&#]*)/g)].slice(-MOST_PARAMETERS);
  const namesOf = (value: RegExp): string[] =>
    parameters.filter((match) => value.test(match[2]!)).map((match) => match[1]!);
  const { shape, timeFormat } = variant.scheme;

  let variants = [variant];
  const vary = (setting: keyof SchemeSettings, option: string, values: readonly string[]): void => {
    const others = values.filter((value) => value !== variant.scheme[setting]);
    const changed = variants.flatMap(({ flags, scheme }) =>
      others.map((value) => ({ flags: `${flags} ${option} ${value}`, scheme: { ...scheme, [setting]: value } })),
    );
    variants = [...variants, ...changed];
  };
  if (shape === 'A') vary('tokenParam', '--token-param', namesOf(/-[\da-f]{32}$/));
  if (shape === 'Q') vary('hashParam', '--hash-param', namesOf(/^([\da-f]{32}|[\w-]{22})$/));
  if (shape === 'Q') vary('timeParam', '--time-param', namesOf(/^[\da-f]{8,10}$/i));
  if (shape !== 'B') vary('timeFormat', '--time-format', [timeFormat === 'dec' ? 'hex' : 'dec']);
  return variants.slice(1);
}
