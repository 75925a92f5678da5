import { BlockList, isIP } from 'node:net';
import { domainToASCII } from 'node:url';

/** A URL's host as sockets take it: an IPv6 address has no brackets. */
export function socketHost({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, '');
}

export function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === 'https:' ? 443 : 80));
}

/** Whether a NO_PROXY list covers the URL. No name is looked up, so `localhost` does not cover 127.0.0.1. */
export function isExempt(url: URL, list: string): boolean {
  const host = socketHost(url).replace(/\.$/, '');
  return list.split(/[\s,]+/).some((entry) => {
    if (entry === '*') return true;
    // An IPv6 address has a port only after brackets.
    const [, name = entry, port] = /^\[(.*)\](?::(\d+))?$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
    if (port !== undefined && Number(port) !== portOf(url)) return false;
    return isIP(host) ? isInRange(host, name) : isInDomain(host, name);
  });
}

function isInDomain(host: string, entry: string): boolean {
  const domain = domainToASCII(entry.replace(/^\*?\.|\.$/g, ''));
  return domain !== '' && (host === domain || host.endsWith(`.${domain}`));
}

/** `range` is one address, or a CIDR block. */
function isInRange(address: string, range: string): boolean {
  const [, start = '', prefix] = /^([^/%]*)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(start) !== isIP(address)) return false;
  const [family, width] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const bits = Number(prefix ?? width);
  if (bits > width) return false;
  const block = new BlockList();
  block.addSubnet(start, bits, family);
  return block.check(address, family);
}
