// Percent-encoding as the vendors define it. Decoded text may be no UTF-8, so it is held as one character a byte.

const NOT_ASCII = /\P{ASCII}/u;

export function bytesOf(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export function textOf(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

export function decodeToBytes(text: string): string {
  const bytes = bytesOf(text);
  if (!bytes.includes('%')) return bytes;
  return bytes.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

function escapeByte(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

/** Keeps only letters, digits and `-._~`. */
export function encodeStrictly(bytes: string): string {
  return bytes.replace(/[^\w.~-]/g, escapeByte);
}

export function encodePathStrictly(bytes: string): string {
  return bytes.replace(/[^\w.~/-]/g, escapeByte);
}

/** A query that every player sends as it stands. Browsers would encode these characters, and others would not. */
export function queryAsSent(query: string): string {
  return query.replace(/[^!-~]+|["'<>\\]/g, (run) => bytesOf(run).replace(/./gs, escapeByte));
}

/** The bytes of a text in unpadded base64url, unless another text is their proper spelling. */
export function fromBase64Url(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64url');
  return bytes.toString('base64url') === text ? bytes : undefined;
}

export function withPadding(base64: string): string {
  return base64.padEnd(Math.ceil(base64.length / 4) * 4, '=');
}

export function withoutPadding(base64: string): string {
  return base64.replace(/={1,2}$/, '');
}
