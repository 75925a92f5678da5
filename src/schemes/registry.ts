import { type ComputedForm, isComputed } from './computed-form.js';
import { type Choices, type Definition, type Description, type Form, tokenTemplate } from './scheme.js';
import { parseKeys, TEXT_KEY } from './toolkit/keys.js';
import { AKAMAI } from './vendors/akamai.js';
import { ALIBABA } from './vendors/alibaba.js';
import { BUNNY } from './vendors/bunny.js';
import { CLOUDFLARE } from './vendors/cloudflare.js';
import { CLOUDFRONT } from './vendors/cloudfront.js';
import { FASTLY } from './vendors/fastly.js';
import { GOOGLE_CDN, GOOGLE_MEDIA_CDN } from './vendors/google.js';
import { HUAWEI } from './vendors/huawei.js';
import { NGINX } from './vendors/nginx.js';
import { OSS } from './vendors/oss.js';
import { QINIU } from './vendors/qiniu.js';
import { S3 } from './vendors/s3.js';
import { TENCENT } from './vendors/tencent.js';
import { TENCENT_VOD } from './vendors/tencent-vod.js';
import { VOLCENGINE } from './vendors/volcengine.js';

const MD5_FAMILY = { ...ALIBABA, ...TENCENT, ...HUAWEI, ...VOLCENGINE, qiniu: QINIU, nginx: NGINX };
/** Each has a `keyForm`. They are functions so that the command need load these files only if one is used. */
const OTHERS = {
  cloudfront: () => CLOUDFRONT,
  akamai: () => AKAMAI,
  'google-cdn': () => GOOGLE_CDN,
  'google-media-cdn': () => GOOGLE_MEDIA_CDN,
  bunny: () => BUNNY,
  cloudflare: () => CLOUDFLARE,
  fastly: () => FASTLY,
  'tencent-vod': () => TENCENT_VOD,
  s3: () => S3,
  oss: () => OSS,
};

export type SchemeName = keyof typeof MD5_FAMILY | keyof typeof OTHERS;
const getters = Object.entries(OTHERS).map(([name, get]) => [name, { get }]);
export const DEFINITIONS: Readonly<Record<SchemeName, Definition>> = Object.assign(
  Object.create(Object.prototype, Object.fromEntries(getters)),
  MD5_FAMILY,
);
export const SCHEME_NAMES = [...Object.keys(MD5_FAMILY), ...Object.keys(OTHERS)] as SchemeName[];

export function folderSchemeNames(): string {
  return SCHEME_NAMES.filter((name) => DEFINITIONS[name].folderTokens).join(', ');
}

/** All that the user has said about one CDN. Plain data. */
export interface SchemeSettings extends Choices {
  readonly name: SchemeName;
  /** The first signs; all are accepted. */
  readonly keys: readonly string[];
  /** The console's validity period, if the user gave it. */
  readonly edgeTtl: number | undefined;
  /** `rand` was drawn for this run. */
  readonly isRandom?: boolean;
}

/** A description with its gaps filled, and with its keys. */
export interface Scheme extends Required<Omit<Description, 'whyCannotSign'>>, Pick<Description, 'whyCannotSign'> {
  readonly name: SchemeName;
  readonly settings: SchemeSettings;
  readonly keys: readonly string[];
  /** The seconds that the CDN adds to a token's time. */
  readonly edgeTtl: number;
  /** Its template's token stands before the path, where only a key can tell it from a real folder. */
  readonly hasPathTokens: boolean;
  readonly scope: NonNullable<Choices['scope']>;
  /** A token for a folder also opens the folders in it. */
  readonly opensDeeperFolders: boolean;
}

const schemes = new WeakMap<SchemeSettings, Scheme>();

export function schemeFor(settings: SchemeSettings): Scheme {
  const known = schemes.get(settings);
  if (known) return known;
  const { name, keys, edgeTtl = 0, scope = 'link' } = settings;
  const definition = DEFINITIONS[name];
  parseKeys(definition.keyForm ?? TEXT_KEY, keys, name);
  const description = definition.describe(settings);
  const { form, values = {}, variants = [], broadest = form, refusesQuery = false, whyCannotSign } = description;
  const scheme = {
    name,
    settings,
    keys,
    edgeTtl,
    form,
    values,
    variants,
    broadest,
    refusesQuery,
    whyCannotSign,
    hasPathTokens: isTemplate(form) && form.placement.in === 'path',
    scope,
    opensDeeperFolders: definition.folderTokens === 'with deeper folders',
  };
  schemes.set(settings, scheme);
  return scheme;
}

/** The settings with one viewer's choices. This is done for each request, so what they do not change is shared. */
export function forViewer(
  usual: SchemeSettings,
  choices: Pick<SchemeSettings, 'uid' | 'rand' | 'ip' | 'isRandom'>,
): SchemeSettings {
  const settings = { ...usual, ...choices };
  const { form, values = {}, broadest = form } = DEFINITIONS[usual.name].describe(settings);
  // A template carries `uid` and `rand` as values. One with an address in it would take longer to compile than to use.
  const forms = isComputed(broadest) ? { form: broadest, variants: [], broadest } : undefined;
  schemes.set(settings, { ...schemeFor(usual), ...forms, values, settings });
  return settings;
}

const otherForms = new WeakMap<Scheme['form'], readonly Form[]>();

/** The MD5 forms of the other schemes, those in the query first. A link may still hold one from an earlier signing. */
export function otherFormsOf({ form, variants }: Scheme): readonly Form[] {
  const known = otherForms.get(form);
  if (known) return known;
  const own = [form, ...variants].filter(isTemplate).map(identityOf);
  const others = builtInForms().filter((other) => !own.includes(identityOf(other)));
  otherForms.set(form, others);
  return others;
}

function isTemplate(form: Form | ComputedForm): form is Form {
  return !isComputed(form);
}

let distinctForms: Form[] | undefined;

function builtInForms(): Form[] {
  if (distinctForms) return distinctForms;
  const descriptions = Object.values(MD5_FAMILY).map((definition) => definition.describe({}));
  const forms = descriptions.flatMap(({ form, variants = [] }) => [form, ...variants]).filter(isTemplate);
  const byIdentity = new Map(forms.map((form): [string, Form] => [identityOf(form), { ...form, timeFormat: 'any' }]));
  const isInPath = ({ placement }: Form): number => Number(placement.in === 'path');
  distinctForms = [...byIdentity.values()].sort((a, b) => isInPath(a) - isInPath(b));
  return distinctForms;
}

/** Forms that agree in these make the same hash for the same text of a time. */
function identityOf(form: Form): string {
  return `${tokenTemplate(form)} ${form.message} ${form.algorithm}`;
}
