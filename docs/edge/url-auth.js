// Alibaba Cloud CDN's URL authentication, for nginx's njs module. It shares no code with linkseal, so that each
// checks the other. njs 0.7 has no destructuring, for-of or optional chaining.

// biome-ignore lint/style/useNodejsImportProtocol: njs has no node: prefix
import crypto from 'crypto';

const TYPE_B_UTC_OFFSET_HOURS = 8;

// Each reader takes the path and query as they were sent, and gives the token or null. A token has its `time` as
// written, the Unix `seconds` that this means, its `digest`, and the `message` that a key must hash to that digest.
const SCHEMES = {
  'alibaba-a': { read: readTypeA, tokenInPath: false },
  'alibaba-b': { read: readTypeB, tokenInPath: true },
  'alibaba-c': { read: readTypeC, tokenInPath: true },
  'alibaba-c-query': { read: readTypeCQuery, tokenInPath: false },
};

const scheme = SCHEMES[process.env.EDGE_SCHEME];
const validitySeconds = Number(process.env.EDGE_TTL);
const keys = [process.env.LINKSEAL_KEY, process.env.LINKSEAL_SECONDARY_KEY].filter(Boolean);

/** path?auth_key=time-rand-uid-digest */
function readTypeA(path, query) {
  const fields = /^(?<time>\d+)-(?<rand>[^-]*)-(?<uid>[^-]*)-(?<digest>[^-]+)$/.exec(parameter(query, 'auth_key'));
  if (!fields) return null;
  const token = fields.groups;
  return {
    time: token.time,
    seconds: Number(token.time),
    digest: token.digest,
    message: (key) => [path, token.time, token.rand, token.uid, key].join('-'),
  };
}

/** /YYYYMMDDHHmm/digest/path */
function readTypeB(path) {
  const fields = /^\/(?<time>\d{12})\/(?<digest>[0-9a-f]{32})(?<path>\/.*)$/i.exec(path);
  if (!fields) return null;
  const token = fields.groups;
  const digits = (start, end) => Number(token.time.slice(start, end));
  const utcHour = digits(8, 10) - TYPE_B_UTC_OFFSET_HOURS;
  return {
    time: token.time,
    seconds: Date.UTC(digits(0, 4), digits(4, 6) - 1, digits(6, 8), utcHour, digits(10, 12)) / 1000,
    digest: token.digest,
    message: (key) => key + token.time + token.path,
  };
}

/** /digest/hextime/path */
function readTypeC(path) {
  const fields = /^\/(?<digest>[0-9a-f]{32})\/(?<time>[^/]+)(?<path>\/.*)$/i.exec(path);
  return fields && typeCToken(fields.groups.path, fields.groups.time, fields.groups.digest);
}

/** path?KEY1=digest&KEY2=hextime */
function readTypeCQuery(path, query) {
  return typeCToken(path, parameter(query, 'KEY2'), parameter(query, 'KEY1'));
}

function typeCToken(path, time, digest) {
  if (!digest || !/^[0-9a-f]+$/i.test(time)) return null;
  return { time, seconds: parseInt(time, 16), digest, message: (key) => key + path + time };
}

/** Unlike nginx's own $arg_NAME, this heeds the name's letter case. */
function parameter(query, name) {
  const pair = query.split('&').find((candidate) => candidate.startsWith(`${name}=`));
  return pair ? pair.slice(name.length + 1) : '';
}

function md5(message) {
  return crypto.createHash('md5').update(message).digest('hex');
}

/** Why the CDN would refuse this token, or null. Expiry is judged before the digest. */
function refusalOf(token) {
  if (!token) return 'no url arg auth_key';
  if (token.seconds + validitySeconds < Math.floor(Date.now() / 1000)) return `expired timestamp=${token.time}`;
  if (!keys.some((key) => md5(token.message(key)) === token.digest)) return `invalid md5hash=${token.digest}`;
  return null;
}

/** Refuses the request or hands it to the origin. */
function guard(request) {
  // request.uri is decoded and normalised, but the CDN hashes what was sent.
  const rawPath = request.variables.request_uri.split('?')[0];
  const refusal = refusalOf(scheme.read(rawPath, request.variables.args || ''));
  if (refusal) {
    request.headersOut['X-Tengine-Error'] = `denied by req auth: ${refusal}`;
    request.return(403);
  } else {
    request.internalRedirect('@origin');
  }
}

/** The decoded path without its token: what the origin is asked for. */
function file(request) {
  const hasPathToken = scheme.tokenInPath && scheme.read(request.uri);
  return hasPathToken ? request.uri.replace(/^\/[^/]+\/[^/]+/, '') : request.uri;
}

export default { guard, file };
