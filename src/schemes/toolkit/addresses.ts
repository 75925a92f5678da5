// A viewer's IP address.

const BYTE = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IPV4 = new RegExp(`^(?:${BYTE}\\.){3}${BYTE}(?:/(?:3[0-2]|[12]?\\d))?$`);

/** An address or an IPv4 range as a CDN sees it, or nothing if the text is neither. */
export function readAddress(text: string): string | undefined {
  // A server that listens on both families reports an IPv4 viewer in this way.
  const unmapped = text.replace(/^::ffff:(?=\d+\.)/i, '');
  if (IPV4.test(unmapped)) return unmapped;
  return /^[\da-f:.]{2,45}$/i.test(text) ? URL.parse(`http://[${text}]`)?.hostname.slice(1, -1) : undefined;
}

/** The 4 or 16 bytes of an address that `readAddress` gave. */
export function addressBytes(address: string): Buffer {
  if (!address.includes(':')) return Buffer.from(address.split('.').map((part) => Number.parseInt(part, 10)));
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

/** Whether an IPv4 address or range lies within a range. */
export function isInRange(address: string, range: string): boolean {
  if (!IPV4.test(address) || !IPV4.test(range)) return false;
  const bitsOf = (text: string): number => Number(text.split('/')[1] ?? 32);
  const networkOf = (text: string): number => Math.floor(addressBytes(text).readUInt32BE() / 2 ** (32 - bitsOf(range)));
  return bitsOf(address) >= bitsOf(range) && networkOf(address) === networkOf(range);
}
