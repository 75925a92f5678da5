// What a user would write: strings, `new URL` and `createHash`. It does not verify its output.
import { createHash } from 'node:crypto';

export function authKey(url, expiry, key) {
  const hash = createHash('md5').update(`${url.pathname}-${expiry}-0-0-${key}`).digest('hex');
  return `auth_key=${expiry}-0-0-${hash}`;
}

export function signPlaylist(text, base, expiry, key) {
  const signLine = (line) =>
    line === '' || line.startsWith('#') ? line : `${line}?${authKey(new URL(line, base), expiry, key)}`;
  return text.split('\n').map(signLine).join('\n');
}
