import { type Choices, type Definition, type Description, type Form, tokenTemplate } from './scheme.js';
import { ALIBABA } from './vendors/alibaba.js';
import { HUAWEI } from './vendors/huawei.js';
import { NGINX } from './vendors/nginx.js';
import { QINIU } from './vendors/qiniu.js';
import { TENCENT } from './vendors/tencent.js';
import { VOLCENGINE } from './vendors/volcengine.js';

const ALL = { ...ALIBABA, ...TENCENT, ...HUAWEI, ...VOLCENGINE, qiniu: QINIU, nginx: NGINX };

export type SchemeName = keyof typeof ALL;
export const DEFINITIONS: Readonly<Record<SchemeName, Definition>> = ALL;
export const SCHEME_NAMES = Object.keys(ALL) as SchemeName[];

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
export interface Scheme extends Required<Description> {
  readonly name: SchemeName;
  readonly keys: readonly string[];
  /** The seconds that the CDN adds to a token's time. */
  readonly edgeTtl: number;
  readonly hasPathTokens: boolean;
  /** The forms of the other schemes, those in the query first. A link may still hold one from an earlier signing. */
  readonly others: readonly Form[];
}

const schemes = new WeakMap<SchemeSettings, Scheme>();

export function schemeFor(settings: SchemeSettings): Scheme {
  const known = schemes.get(settings);
  if (known) return known;
  const { name, keys, edgeTtl = 0 } = settings;
  const {
    form,
    values = {},
    variants = [],
    broadest = form,
    refusesQuery = false,
  } = DEFINITIONS[name].describe(settings);
  const own = [form, ...variants].map(identityOf);
  const others = builtInForms().filter((other) => !own.includes(identityOf(other)));
  const hasPathTokens = form.placement.in === 'path';
  const scheme = { name, keys, edgeTtl, form, values, variants, broadest, refusesQuery, hasPathTokens, others };
  schemes.set(settings, scheme);
  return scheme;
}

let distinctForms: Form[] | undefined;

function builtInForms(): Form[] {
  if (distinctForms) return distinctForms;
  const descriptions = SCHEME_NAMES.map((name) => DEFINITIONS[name].describe({}));
  const forms = descriptions.flatMap(({ form, variants = [] }) => [form, ...variants]);
  const byIdentity = new Map(forms.map((form): [string, Form] => [identityOf(form), { ...form, timeFormat: 'any' }]));
  const isInPath = ({ placement }: Form): number => Number(placement.in === 'path');
  distinctForms = [...byIdentity.values()].sort((a, b) => isInPath(a) - isInPath(b));
  return distinctForms;
}

/** Forms that agree in these make the same hash for the same text of a time. */
function identityOf(form: Form): string {
  return `${tokenTemplate(form)} ${form.message} ${form.algorithm}`;
}
