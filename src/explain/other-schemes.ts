import { LinksealError } from '../errors.js';
import { flag } from '../options/wording.js';
import { createJob, type Settings } from '../pipeline/job.js';
import { judgeUrl } from '../reference/single-url.js';
import { isComputed } from '../schemes/computed-form.js';
import { DEFINITIONS, SCHEME_NAMES, type SchemeSettings, schemeFor } from '../schemes/registry.js';
import { type Choices, parameterNames, tokenTemplate } from '../schemes/scheme.js';

const MOST_PARAMETERS = 12;

interface Variant {
  /** The options that select it. */
  readonly flags: string;
  readonly scheme: SchemeSettings;
}

/** Names the options under which the URL would pass, or at least match a key if it does not yet. */
export function findOtherScheme(
  url: string,
  settings: Settings,
  siteIndex: number,
  matchesKey: boolean,
): string | undefined {
  const site = settings.sites[siteIndex]!;
  const tried = variantsOf(site.scheme, url).map(({ flags, scheme }) => ({
    flags,
    ...judgeUrl(createJob('verify', { ...settings, sites: [{ ...site, scheme }] }), url),
  }));
  const passing = tried.find(({ problem }) => !problem);
  const matching = matchesKey ? undefined : tried.find(({ token }) => token && token.key >= 0);
  const flags = (passing ?? matching)?.flags;
  return flags && `the URL was signed for other settings: its token matches with ${flags}`;
}

/** The smallest changes first: the given scheme with other settings, then the others as they are, then with theirs. */
function variantsOf(given: SchemeSettings, url: string): Variant[] {
  const others = SCHEME_NAMES.map((name): Variant => {
    const edgeTtl = DEFINITIONS[name].timeIsExpiry ? 0 : given.edgeTtl;
    return { flags: `--scheme ${name}`, scheme: { name, keys: given.keys, edgeTtl } };
  }).filter(isPossible);
  const near = adjusted({ flags: '', scheme: given }, url).map(({ flags, scheme }) => {
    const twin = others.find(
      (other) => other.scheme.name !== given.name && traitsOf(other.scheme) === traitsOf(scheme),
    );
    return { flags: flags.trim() + (twin ? `, or ${twin.flags}` : ''), scheme };
  });
  return [...near, ...others, ...others.flatMap((variant) => adjusted(variant, url))];
}

function traitsOf(settings: SchemeSettings): string {
  const form = schemeFor(settings).broadest;
  if (isComputed(form)) return settings.name;
  return `${tokenTemplate(form)} ${form.message} ${form.algorithm} ${form.timeFormat.toLowerCase()}`;
}

/** The variant with each parameter name that the URL has, with the other radix for its time, and with each switch turned. */
function adjusted(variant: Variant, url: string): Variant[] {
  const { form } = schemeFor(variant.scheme);
  const [hashName, timeName] = isComputed(form) ? form.parameters : parameterNames(form);
  const parameters = [...url.matchAll(/[?&]([\w.-]+)=([^&#]*)/g)].slice(-MOST_PARAMETERS);
  const namesOf = (value: RegExp, usual: string | undefined): string[] =>
    parameters.filter((match) => value.test(match[2]!) && match[1] !== usual).map((match) => match[1]!);

  let variants = [variant];
  const vary = (choice: keyof Choices, values: readonly (string | boolean)[]): void => {
    if (!DEFINITIONS[variant.scheme.name].choices.includes(choice)) return;
    const changed = variants.flatMap(({ flags, scheme }) =>
      values.map((value) => ({
        flags: `${flags} ${spellOption(choice, value)}`,
        scheme: { ...scheme, [choice]: value },
      })),
    );
    variants = [...variants, ...changed];
  };
  vary('tokenParam', namesOf(/-([\da-f]{32}){1,2}$|~hmac=|^\d{10}[-_].{40}/, hashName));
  vary('hashParam', namesOf(/^(([\da-f]{32}){1,2}|[\w-]{22})$/, hashName));
  vary('timeParam', namesOf(/^[\da-f]{8,10}$/i, timeName));
  if (!isComputed(form)) vary('timeFormat', [form.timeFormat === 'dec' ? 'hex' : 'dec']);
  const { name, hash = 'md5', signQuery = name === 'fastly', escapeToken } = variant.scheme;
  // A computed token shows its own hash.
  if (!DEFINITIONS[name].keyForm) vary('hash', [hash === 'md5' ? 'sha256' : 'md5']);
  vary('signQuery', [!signQuery]);
  vary('escapeToken', [!escapeToken]);
  return variants.slice(1).filter(isPossible);
}

function spellOption(choice: keyof Choices, value: string | boolean): string {
  if (typeof value === 'string') return `${flag(choice)} ${value}`;
  if (value) return flag(choice);
  return choice === 'signQuery' ? '--no-sign-query' : `no ${flag(choice)}`;
}

function isPossible({ scheme }: Variant): boolean {
  try {
    return Boolean(schemeFor(scheme));
  } catch (error) {
    if (error instanceof LinksealError) return false;
    throw error;
  }
}
