import { unescape as unescapeText } from 'node:querystring';
import { LinksealError } from '../errors.js';
import { isExempt, portOf, socketHost } from './no-proxy.js';

export interface ProxyServer {
  /** The environment variable that names it. Messages give this, as its value may hold a password. */
  readonly variable: string;
  readonly isTls: boolean;
  readonly host: string;
  readonly port: number;
  /** For the proxy alone. */
  readonly headers: Readonly<Record<string, string>>;
}

/** The proxy that the environment names for a URL, if any. Throws if that proxy cannot be used. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): ProxyServer | undefined {
  const names = url.protocol === 'https:' ? ['https_proxy', 'HTTPS_PROXY'] : ['http_proxy', 'HTTP_PROXY'];
  // Under CGI, HTTP_PROXY holds whatever a visitor sent as a Proxy header.
  const variable = names.find((name) => env[name]?.trim() && !(name === 'HTTP_PROXY' && env.REQUEST_METHOD));
  if (!variable || isExempt(url, env.no_proxy || env.NO_PROXY || '')) return undefined;
  return parseProxy(variable, env[variable]!.trim());
}

function parseProxy(variable: string, value: string): ProxyServer {
  const url = URL.parse(value.includes('://') ? value : `http://${value}`);
  // An @ after the host comes from a password with a bare /, ? or #, and then the host is really the user's name.
  if (!url || !/^https?:$/.test(url.protocol) || `${url.pathname}${url.search}${url.hash}`.includes('@')) {
    const form = 'http://HOST:PORT or http://USER:PASSWORD@HOST:PORT, with the password percent-encoded';
    throw new LinksealError('usage', `${variable} is not the URL of an http or https proxy; set it to ${form}`);
  }
  const credentials = Buffer.from(unescapeText(`${url.username}:${url.password}`)).toString('base64');
  return {
    variable,
    isTls: url.protocol === 'https:',
    host: socketHost(url),
    port: portOf(url),
    headers: url.username || url.password ? { 'proxy-authorization': `Basic ${credentials}` } : {},
  };
}
