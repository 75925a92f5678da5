import { LinksealError } from '../errors.js';
import { NOWHERE } from '../links/location.js';
import { DocumentRewriter } from '../pipeline/document.js';
import { createJob, type DocumentInfo, type PublishedTokens, type Settings } from '../pipeline/job.js';
import type { LinkRecord } from '../pipeline/link-record.js';
import { requestOf } from '../reference/computed.js';
import { type Link, resolveLink } from '../reference/link.js';
import { formatOf } from '../reference/token.js';
import { type ComputedForm, isComputed, type Token } from '../schemes/computed-form.js';
import type { Scheme } from '../schemes/registry.js';
import type { Form } from '../schemes/scheme.js';
import { sharedFolder } from '../schemes/scope.js';

/**
 * The tokens of a document's last signed version that are still valid, and that allow this viewer just what new ones
 * would. That version is the only memory a live playlist needs: it survives a restart and never grows.
 */
export function publishedTokens(previous: Buffer, settings: Settings, document: DocumentInfo): PublishedTokens {
  const job = createJob('verify', { ...settings, keepGoing: true });
  const proven: NonNullable<LinkRecord['proven']>[] = [];
  const reader = new DocumentRewriter(job, document, { onLink: (link) => link.proven && proven.push(link.proven) });
  unlessRefused(() => {
    for (const _ of reader.write(previous, true));
  });

  const tokens = new Map<string, { token: Token; expiry: number }>();
  for (const { key, token, expiry, request, hasHost, site, fixedPath } of proven) {
    const scheme = job.schemes[site]!;
    const { form } = scheme;
    const fits = (link: Link): boolean =>
      isComputed(form)
        ? hasSameTerms(link, fixedPath, form, scheme, settings.now)
        : hasSameValues(link, token!, form, scheme);
    // `/.` keeps a path that starts with two slashes from being read as a host.
    if (token && unlessRefused(() => fits(resolveLink(hasHost ? request : `/.${request}`, NOWHERE)!)))
      tokens.set(key, { token, expiry });
  }
  return tokens;
}

/** What cannot be read or signed is about to be replaced anyway. */
function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof LinksealError) return undefined;
    throw error;
  }
}

function hasSameValues(link: Link, token: Token, form: Form, { values, settings }: Scheme): boolean {
  const format = formatOf(form);
  const { fields } = format.find(link);
  const wasDrawn = settings.isRandom && fields.rand?.length === values.rand?.length;
  return format.spell({ ...fields, ...values, ...(wasDrawn && { rand: fields.rand! }) }) === token.text;
}

function hasSameTerms(link: Link, fixedPath: string, form: ComputedForm, scheme: Scheme, now: number): boolean {
  const { ip, rand, isRandom, preview } = scheme.settings;
  const request = requestOf(link);
  const { fields } = form.inspect(request)!;
  return (
    form.judge(request, now).folder === sharedFolder(scheme, fixedPath) &&
    oneAddress(fields.ip) === oneAddress(ip) &&
    fields.preview === preview?.toString() &&
    (isRandom ? fields.rand?.length === rand?.length : fields.rand === rand) &&
    // Others' signers bind a token to a viewer with these.
    (fields.id ?? fields.data ?? fields.rlimit) === undefined
  );
}

function oneAddress(ip: string | undefined): string | undefined {
  return ip?.replace(/\/32$/, '').replace(/%3a/gi, ':');
}
