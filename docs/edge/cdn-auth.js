// The tokens of CloudFront, Akamai and Google Cloud CDN, for nginx's njs module. It shares no code with linkseal, so
// that each checks the other. njs 0.7 has no destructuring, for-of or optional chaining.

// biome-ignore lint/style/useNodejsImportProtocol: njs has no node: prefix
import hashes from 'crypto';

const CLOUDFRONT_PARAMETER = /^(Expires|Policy|Signature|Key-Pair-Id|Hash-Algorithm)=/;
const RSA_OID = '2a864886f70d010101';

// Each reader takes the origin, the path and the query's pairs as they were sent, and gives the token or null. A token
// has its `expiry`, and says whether it `isGenuine` and whether it `opensLink`.
const READERS = { akamai: readAkamai, cloudfront: readCloudFront, 'google-cdn': readGoogle };

const keys = [process.env.LINKSEAL_KEY, process.env.LINKSEAL_SECONDARY_KEY].filter(Boolean);

/** ?__token__=exp=TIME[~acl=PATTERNS]~hmac=HEX */
function readAkamai(_origin, path, pairs) {
  const fields = /^(exp=(\d+)(?:~acl=([^~]+))?)~hmac=([0-9a-f]+)$/.exec(parameter(pairs, '__token__'));
  if (!fields) return null;
  const acl = fields[3];
  const message = acl ? fields[1] : `${fields[1]}~url=${path}`;
  return {
    expiry: Number(fields[2]),
    isGenuine: keys.some((key) => hmac('sha256', Buffer.from(key, 'hex'), message, 'hex') === fields[4]),
    opensLink: !acl || acl.split('!').some((pattern) => fits(pattern, path)),
  };
}

/** ?[URLPrefix=BASE64&]Expires=TIME&KeyName=NAME&Signature=BASE64 */
function readGoogle(origin, path, pairs) {
  const url = `${origin}${path}?${pairs.join('&')}`;
  const fields =
    /[?&](URLPrefix=([^&]+)&Expires=(\d+)&KeyName=([^&]+))&Signature=([^&]+)/.exec(url) ||
    /^(.*[?&]()Expires=(\d+)&KeyName=([^&]+))&Signature=([^&]+)$/.exec(url);
  if (!fields) return null;
  const signatureBy = (key) => `${hmac('sha1', Buffer.from(key, 'base64url'), fields[1], 'base64url')}=`;
  return {
    expiry: Number(fields[3]),
    isGenuine: fields[4] === process.env.EDGE_KEY_ID && keys.some((key) => signatureBy(key) === fields[5]),
    opensLink: url.startsWith(Buffer.from(fields[2], 'base64url').toString()),
  };
}

/** ?Expires=TIME or ?Policy=BASE64, then &Signature=BASE64&Key-Pair-Id=ID */
async function readCloudFront(origin, path, pairs) {
  const own = pairs.filter((pair) => !CLOUDFRONT_PARAMETER.test(pair));
  const url = origin + path + (own.length > 0 ? `?${own.join('&')}` : '');
  const custom = parameter(pairs, 'Policy');
  const expires = parameter(pairs, 'Expires');
  const signature = parameter(pairs, 'Signature');
  if (!signature || !(custom || /^\d+$/.test(expires))) return null;

  const canned = `{"Statement":[{"Resource":"${url}","Condition":{"DateLessThan":{"AWS:EpochTime":${expires}}}}]}`;
  const policy = custom ? fromCloudFrontBase64(custom) : Buffer.from(canned);
  const hash = parameter(pairs, 'Hash-Algorithm') === 'SHA256' ? 'SHA-256' : 'SHA-1';
  const isSigned = await isSignedByKeyPair(policy, fromCloudFrontBase64(signature), hash);
  if (!isSigned || parameter(pairs, 'Key-Pair-Id') !== process.env.EDGE_KEY_ID) return { isGenuine: false };
  const statement = JSON.parse(policy.toString()).Statement[0];
  return {
    expiry: statement.Condition.DateLessThan['AWS:EpochTime'],
    isGenuine: true,
    opensLink: !custom || fits(statement.Resource, url),
  };
}

function fromCloudFrontBase64(text) {
  return Buffer.from(text.replace(/-/g, '+').replace(/_/g, '=').replace(/~/g, '/'), 'base64');
}

async function isSignedByKeyPair(message, signature, hash) {
  const der = Buffer.from(process.env.EDGE_PUBLIC_KEY.replace(/-----[^-]+-----|\s/g, ''), 'base64');
  const isRsa = der.toString('hex').includes(RSA_OID);
  const algorithm = isRsa ? { name: 'RSASSA-PKCS1-v1_5', hash } : { name: 'ECDSA', namedCurve: 'P-256', hash };
  const key = await crypto.subtle.importKey('spki', der, algorithm, false, ['verify']);
  try {
    return await crypto.subtle.verify(algorithm, key, isRsa ? signature : withoutDer(signature), message);
  } catch (_malformed) {
    return false;
  }
}

/** CloudFront takes an ECDSA signature as two DER integers, and WebCrypto as two numbers of 32 bytes. */
function withoutDer(signature) {
  const second = 4 + signature[3];
  if (signature[0] !== 0x30 || signature[2] !== 2 || signature[second] !== 2) throw new Error('not DER');
  const numbers = [signature.slice(4, second), signature.slice(second + 2)];
  return Buffer.from(numbers.map((number) => number.toString('hex').padStart(64, '0').slice(-64)).join(''), 'hex');
}

/** `*` is any text and `?` any one character. */
function fits(pattern, text) {
  const literal = pattern.replace(/[^\w*?]/g, (character) => `\\${character}`);
  return new RegExp(`^${literal.replace(/\?/g, '.').replace(/\*/g, '.*')}$`).test(text);
}

function parameter(pairs, name) {
  const pair = pairs.find((candidate) => candidate.startsWith(`${name}=`));
  return pair ? pair.slice(name.length + 1) : '';
}

function hmac(algorithm, key, message, encoding) {
  return hashes.createHmac(algorithm, key).update(message).digest(encoding);
}

/** Why the CDN would refuse this token, or null. */
function refusalOf(token) {
  if (!token) return 'no token';
  if (!token.isGenuine) return 'wrong signature';
  if (token.expiry < Math.floor(Date.now() / 1000)) return 'expired';
  return token.opensLink ? null : 'out of scope';
}

/** Refuses the request or hands it to the origin. */
async function guard(request) {
  // request.uri is decoded and normalised, but the CDN signs what was sent.
  const path = request.variables.request_uri.split('?')[0];
  const pairs = request.variables.args ? request.variables.args.split('&') : [];
  const token = await READERS[process.env.EDGE_SCHEME](`http://${request.headersIn.Host}`, path, pairs);
  // A dot segment would lead out of the folder that the token opens.
  const refusal = refusalOf(token) || (/(\/|%2f)(\.|%2e){2}(\/|%2f|$)/i.test(path) ? 'out of scope' : null);
  if (refusal) {
    request.headersOut['X-Edge-Refusal'] = refusal;
    request.return(403);
  } else {
    request.internalRedirect('@origin');
  }
}

function file(request) {
  return request.uri;
}

export default { guard, file };
