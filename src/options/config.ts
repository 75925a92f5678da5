import { dirname, resolve } from 'node:path';
import { LinksealError, quote } from '../errors.js';
import { hostPattern } from '../links/hosts.js';
import type { Site } from '../pipeline/job.js';
import { keysIn, readKeyFile, readSmallFile } from './keys.js';
import { readScheme, requireOptions, SCHEME_OPTIONS, SECRET_VARIABLES } from './scheme.js';
import { optional, refuseUnknown, textValue, usage } from './values.js';
import { inLibraryTerms } from './wording.js';

const VERSION = 1;
const HOST_FIELDS = [
  ...SCHEME_OPTIONS.map((name) => (name in SECRET_VARIABLES ? `${name}Env` : name)),
  'keyFile',
  'keyEnv',
  'secondaryKeyEnv',
];
type Fields = Record<string, unknown>;

/** Reads a config file, whose format docs/config.md describes. */
export function readConfig(file: string): Site[] {
  const text = readSmallFile(file, file);
  const config = within(file, '', () => readTop(parseJson(text, file)));
  const sites = Object.entries(config).map(([host, fields]) =>
    within(
      file,
      `host ${quote(host)}: `,
      () => readSite(host, fields, resolve(file)),
      lineOf(text, text.indexOf(`"${host}"`)),
    ),
  );
  const twice = sites.flatMap(({ hosts }) => hosts).find((host, index, all) => all.indexOf(host) < index);
  if (twice) throw new LinksealError('usage', `the host ${quote(twice)} is given twice; keep one entry`, { file });
  return sites;
}

/** Says where in the file an option's error arose, and calls options by their names there. */
function within<Result>(file: string, part: string, read: () => Result, line?: number): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof LinksealError) || error.file !== undefined) throw error;
    throw new LinksealError(error.code, part + inLibraryTerms(error.reason), { file, line });
  }
}

function lineOf(text: string, offset: number): number | undefined {
  return offset >= 0 ? text.slice(0, offset).split('\n').length : undefined;
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the file, which may hold a key by mistake.
    const line = lineOf(text, Number(/position (\d+)/.exec(String(error))?.[1] ?? -1));
    throw new LinksealError('usage', 'this is not valid JSON; look for a missing or extra comma or quote', {
      file,
      line,
    });
  }
}

function fieldsOf(value: unknown, what: string): Fields {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Fields;
  throw usage(`${what} must be a JSON object`);
}

/** JSON has no `undefined`, so programs that write a config put `null` for a field that is not given. */
function withoutNulls(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, value ?? undefined]));
}

function readTop(value: unknown): Fields {
  const config = fieldsOf(value, 'the config');
  if (config.version !== VERSION) {
    const isNewer = typeof config.version === 'number' && config.version > VERSION;
    throw usage(
      isNewer ? `version ${config.version} needs a newer linkseal` : `the config must say "version": ${VERSION}`,
    );
  }
  refuseUnknown(config, ['version', 'hosts'], 'field');
  const hosts = fieldsOf(config.hosts, '"hosts"');
  if (Object.keys(hosts).length === 0) throw usage('"hosts" is empty; give each host of yours an entry');
  return hosts;
}

function readSite(host: string, value: unknown, configFile: string): Site {
  const fields = withoutNulls(fieldsOf(value, 'its entry'));
  if ('key' in fields) {
    throw usage('the field "key" is not allowed, as a config holds no key; use "keyFile" or "keyEnv"');
  }
  const secret = Object.keys(SECRET_VARIABLES).find((name) => name in fields);
  if (secret) throw usage(`the field "${secret}" is not allowed, as a config holds no secret; use "${secret}Env"`);
  refuseUnknown(fields, HOST_FIELDS, 'field');
  const keyFile = optional('keyFile', fields.keyFile, (name, path) =>
    resolve(dirname(configFile), textValue(name, path)),
  );
  const hosts = [hostPattern(host)];
  const salt = optional('saltEnv', fields.saltEnv, secretIn);
  const sessionToken = optional('sessionTokenEnv', fields.sessionTokenEnv, secretIn);
  const scheme = readScheme({ ...fields, salt, sessionToken }, readKeys(fields, keyFile));
  requireOptions(scheme);
  return {
    hosts,
    scheme,
    sourceFiles: keyFile === undefined ? [configFile] : [configFile, keyFile],
  };
}

function readKeys({ keyEnv, secondaryKeyEnv }: Fields, keyFile: string | undefined): string[] {
  if ((keyFile === undefined) === (keyEnv === undefined)) throw usage('give either "keyFile" or "keyEnv"');
  const keys = keyFile === undefined ? keysIn(secretIn('keyEnv', keyEnv)) : readKeyFile(keyFile);
  const secondary = optional('secondaryKeyEnv', secondaryKeyEnv, secretIn);
  return secondary === undefined ? keys : [...keys, ...keysIn(secondary)];
}

function secretIn(field: string, value: unknown): string {
  const variable = textValue(field, value);
  if (process.env[variable]) return process.env[variable];
  // What does not look like a variable's name may be the key itself.
  const name = /^[A-Z]+\d?$|^[A-Z\d]*_\w*$/.test(variable) ? variable : `that "${field}" names`;
  throw new LinksealError(
    'no-key',
    `the variable ${name} is not set; set it to the ${/key/i.test(field) ? 'key' : 'secret'}`,
  );
}
