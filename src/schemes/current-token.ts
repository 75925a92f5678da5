// Whether a token that matches a key is also one that the run would make: for the same viewer, and opening as much.

import type { ComputedForm, Request, Verdict } from './computed-form.js';
import type { Scheme } from './registry.js';
import type { Form } from './scheme.js';
import { sharedFolder } from './scope.js';

/** What a template's token must carry. A `rand` that is drawn for each run may be anything. */
export function fixedValuesOf({ values, settings }: Scheme): Readonly<Record<string, string>> {
  const { rand: _, ...others } = values;
  return settings.isRandom ? others : values;
}

/** `fixedPath` is the link's path, or a template's up to its first identifier. Throws if it could not be signed. */
export function hasSameTerms(
  request: Request,
  verdict: Verdict,
  fixedPath: string,
  form: ComputedForm,
  scheme: Scheme,
): boolean {
  const { ip, rand, isRandom, preview, tokenIn } = scheme.settings;
  const { fields } = form.inspect(request)!;
  return (
    verdict.folder === sharedFolder(scheme, fixedPath) &&
    (request.path !== verdict.rest.path) === (tokenIn === 'path') &&
    oneAddress(fields.ip) === oneAddress(ip) &&
    fields.preview === preview?.toString() &&
    (isRandom ? fields.rand !== undefined : fields.rand === rand) &&
    // Others' signers bind a token to a viewer with these.
    (fields.id ?? fields.data ?? fields.rlimit) === undefined
  );
}

function oneAddress(ip: string | undefined): string | undefined {
  return ip?.replace(/\/32$/, '').replace(/%3a/gi, ':');
}

/** Another scheme's token is taken to have had the same validity period, but nginx has none. */
export function edgeTtlOf({ scope }: Form, { edgeTtl }: Scheme): number {
  return scope === 'normalised path' ? 0 : edgeTtl;
}
