import { resolve } from 'node:path';
import { LinksealError } from '../errors.js';
import type { Site } from '../pipeline/job.js';
import { schemeFor } from '../schemes/registry.js';
import { readConfig } from './config.js';
import { keysIn, readKeyFile } from './keys.js';
import { readScheme, requireOptions, SCHEME_OPTIONS } from './scheme.js';
import type { SignerOptions } from './types.js';
import { optional, textValue, usage } from './values.js';
import { flag } from './wording.js';

const KEY_OPTIONS = ['key', 'secondaryKey', 'keyFile'] as const;
export const SITE_OPTIONS: readonly string[] = [...SCHEME_OPTIONS, ...KEY_OPTIONS, 'config'];

/** The CDNs that the options describe. Only a config names their hosts; otherwise each call does. */
export function readSites(options: SignerOptions, keyNeeded: 'always' | 'for path tokens' = 'always'): Site[] {
  if (options.config !== undefined) {
    const clash = [...SCHEME_OPTIONS, ...KEY_OPTIONS].find((name) => options[name] !== undefined);
    if (clash) throw usage(`${flag(clash)} cannot go with --config; set it for each host in the config file`);
    return readConfig(textValue('config', options.config));
  }
  const keyFile = optional('keyFile', options.keyFile, textValue);
  const scheme = readScheme(options, readKeys(options, keyFile));
  if (scheme.keys.length === 0 && (keyNeeded === 'always' || schemeFor(scheme).hasPathTokens)) {
    throw new LinksealError('no-key', 'no key was given; set LINKSEAL_KEY or give --key-file');
  }
  if (keyNeeded === 'always') requireOptions(scheme);
  return [{ hosts: [], scheme, sourceFiles: keyFile === undefined ? [] : [resolve(keyFile)] }];
}

function readKeys({ key, secondaryKey = [] }: SignerOptions, keyFile: string | undefined): string[] {
  if (key !== undefined && keyFile !== undefined) throw usage('give either key or keyFile, not both');
  if (keyFile === undefined && (key === undefined || key === '')) return [];
  const first = keyFile === undefined ? keysIn(key) : readKeyFile(keyFile);
  return [
    ...first,
    ...[secondaryKey]
      .flat()
      .filter((text) => text !== '')
      .flatMap(keysIn),
  ];
}
