// A link may still hold another scheme's computed token from an earlier signing.

import { TokenState } from '../kernel/layout.js';
import { type ComputedForm, isComputed, type Request, type Verdict } from './computed-form.js';
import { DEFINITIONS, SCHEME_NAMES, type Scheme } from './registry.js';

/** Every computed token in a query has one of these parameters. */
export const MARKING_PARAMETERS: readonly string[] = [
  'Signature',
  'X-Amz-Signature',
  'x-oss-signature',
  '__token__',
  'token',
  'verify',
  'sign',
];
/** Links often have a `token` of their own, so its value must start as bunny's or Fastly's does. */
const MARK = /(?:signature|__token__|verify|sign|bcdn_token|edge-cache-token)=|token=(?:HS256-|\d{10,11}_)/i;

const formsByKeys = new WeakMap<readonly string[], ReadonlyMap<string, ComputedForm>>();

/** Each scheme's computed form with its usual choices, and with those of the keys that it can take. */
function formsFor(allKeys: readonly string[]): ReadonlyMap<string, ComputedForm> {
  const known = formsByKeys.get(allKeys);
  if (known) return known;
  const forms = new Map<string, ComputedForm>();
  for (const name of SCHEME_NAMES) {
    const { keyForm, describe } = DEFINITIONS[name];
    const keys = allKeys.filter((key) => keyForm?.parse(key) !== undefined);
    if (keys.length === 0) continue;
    const { form, broadest = form } = describe({ keys });
    if (isComputed(broadest)) forms.set(name, broadest);
  }
  formsByKeys.set(allKeys, forms);
  return forms;
}

/** If the link has other schemes' computed tokens that match a key: the link without them, and the last one's expiry. */
export function findOtherTokens(
  request: Request,
  { name, keys }: Scheme,
): Pick<Verdict, 'rest' | 'expiry'> | undefined {
  if (!MARK.test(request.query) && !MARK.test(request.path)) return undefined;
  let found: Verdict | undefined;
  for (const [other, form] of formsFor(keys)) {
    const verdict = other === name ? undefined : form.judge(found?.rest ?? request, 0);
    if (verdict?.state === TokenState.proven) found = verdict;
  }
  return found;
}
