// What a store's error means, and what the user can do about it.

import type { IncomingHttpHeaders } from 'node:http';
import { LinksealError } from '../../errors.js';
import type { BucketPath } from '../paths.js';
import { VARIABLES } from './environment.js';
import { textIn } from './xml.js';

/** An answer that is no success. One to a HEAD has no body. */
export interface Refusal {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

/** A request for one object has failed. */
export class ObjectError extends LinksealError {
  constructor(
    action: 'read' | 'write',
    path: string,
    readonly fault: string,
    readonly status = 0,
    readonly storeCode = '',
  ) {
    super('io', `cannot ${action} it: ${fault}`, { file: path });
  }
}

/** Whether the store has answered with one of these statuses. */
export function hasStatus(error: unknown, ...statuses: number[]): error is ObjectError {
  return error instanceof ObjectError && statuses.includes(error.status);
}

export function isNotImplemented(error: unknown): boolean {
  return error instanceof ObjectError && (error.status === 501 || error.storeCode === 'NotImplemented');
}

const BAD_KEY = /^(InvalidAccessKeyId|SignatureDoesNotMatch|Invalid(Security|ClientToken|Token)\w*|Unauthorized)/;
const EXPIRED_KEY = /^(ExpiredToken|TokenRefreshRequired|SecurityTokenExpired)$/;
const WRONG_REGION = /^((Permanent|Temporary)Redirect|AuthorizationHeaderMalformed|InvalidRegion|IllegalLocation\w*)$/;
const WRONG_ADDRESSING = /^(SecondLevelDomainForbidden|PathStyleDomainForbidden|VirtualHostDomainRequired)$/;
const CLOSED = /^(AllAccessDisabled|AccountProblem|UserDisable|PublicEndpointForbidden)$/;
const FULL = /(StorageFull|QuotaExceeded)$/;
/** These have a 4xx status, or a 200, and another try may still succeed. */
const PASSING =
  /^(RequestTimeout|IncompleteBody|BadDigest|InvalidDigest|InternalError|SlowDown|ServiceUnavailable|OperationAborted|ConditionalRequestConflict)$/;
const LONGEST_MESSAGE = 200;

export function codeOf({ body }: Refusal): string {
  return /^[\w.]{1,64}$/.exec(textIn(body, 'Code') ?? '')?.[0] ?? '';
}

export function saysKeyExpired(refusal: Refusal): boolean {
  return EXPIRED_KEY.test(codeOf(refusal));
}

export function mayPass(refusal: Refusal): boolean {
  return [408, 429, 500, 502, 503, 504].includes(refusal.status) || PASSING.test(codeOf(refusal));
}

/** The remedy, if every other request to the bucket would be refused too. `keySource` says where its key is from. */
export function remedyForBucket(refusal: Refusal, store: BucketPath['store'], keySource: string): string | undefined {
  const { status, headers, body } = refusal;
  const code = codeOf(refusal);
  if (BAD_KEY.test(code) || status === 401) return `it does not accept the access key; check ${keySource}`;
  if (EXPIRED_KEY.test(code)) return `the session has expired; renew ${keySource}`;
  if (/^(NoSuchBucket|InvalidBucketName)$/.test(code))
    return 'there is no such bucket; check its name and the endpoint';
  if (code === 'RequestTimeTooSkewed') {
    const theirs = Date.parse(headers.date ?? '');
    const minutes = Math.round(Math.abs(Date.now() - theirs) / 60_000);
    return `this machine's clock is ${minutes ? `${minutes} minutes ` : ''}off, which would spoil expiries too; set it right`;
  }
  // OSS names the right endpoint in an AccessDenied.
  const home = headers['x-amz-bucket-region'] ?? textIn(body, 'Region') ?? textIn(body, 'Endpoint');
  const isRedirect = status >= 300 && status < 400;
  if (WRONG_REGION.test(code) || isRedirect || /<Endpoint>|signing region/.test(body)) {
    const region = /^(?:oss-)?([a-z\d-]{1,40})(?:\.aliyuncs\.com)?$/.exec(String(home ?? ''))?.[1];
    const variable = VARIABLES[store].region[0];
    return `the bucket is in another region; set ${region ? `${variable}=${region}` : variable}, and check any endpoint`;
  }
  if (WRONG_ADDRESSING.test(code)) return 'it needs the bucket in the host name; give --addressing virtual';
  if (CLOSED.test(code)) return "the account or the endpoint is closed to you; see the store's console";
  return FULL.test(code) ? 'it is full; free some space and run again' : undefined;
}

export function answerOf(refusal: Refusal): string {
  return `the store answered ${refusal.status} ${codeOf(refusal)}`.trimEnd();
}

/** For a refusal that concerns one object. The store's own words are cleared of `secrets`. */
export function faultOf(refusal: Refusal, secrets: readonly string[]): string {
  const answer = answerOf(refusal);
  if (refusal.status === 404) return `${answer}; check the path`;
  if (mayPass(refusal)) return `${answer}, again and again; run again later`;
  if (codeOf(refusal) === 'InvalidObjectState') return `${answer}, as the object is archived; restore it first`;
  if (refusal.status === 403) return `${answer}; check the access key's permissions and the bucket's policy`;
  const said = secrets.reduce((text, secret) => text.replaceAll(secret, '…'), textIn(refusal.body, 'Message') ?? '');
  return `${answer}${said && ` (${said.slice(0, LONGEST_MESSAGE)})`}; check the key and the endpoint`;
}
