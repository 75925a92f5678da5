// Expected values, computed from the vendors' formulas with node:crypto and no code of linkseal's.
import { createHash } from 'node:crypto';

export const KEY = 'demokey0123456789';
export const NOW = 1_800_000_000;
export const BASE = 'https://cdn.example.com/v/';
/** The options that make a run reproducible. */
export const FIXED = ['--now', String(NOW), '--base', BASE];

export const md5 = (message) => createHash('md5').update(message).digest('hex');

/** Type A's query parameter. */
export function authKey(path, ttl = 3600, key = KEY) {
  return `auth_key=${NOW + ttl}-0-0-${md5(`${path}-${NOW + ttl}-0-0-${key}`)}`;
}

/** The path with Type C's token before it. */
export function typeC(path, ttl = 3600, key = KEY) {
  const time = (NOW + ttl).toString(16).toUpperCase();
  return `/${md5(key + path + time)}/${time}${path}`;
}

/** An absolute URL on the test host, signed with Type A. */
export function signedUrl(path, ttl = 3600, key = KEY) {
  return `https://cdn.example.com${path}?${authKey(path, ttl, key)}`;
}

export function playlist(links, { ended = true, head = '' } = {}) {
  return `#EXTM3U\n${head}${links.map((link) => `#EXTINF:4,\n${link}\n`).join('')}${ended ? '#EXT-X-ENDLIST\n' : ''}`;
}

/** The playlist of these plain file names, as it is once signed in `folder`. */
export function signedPlaylist(names, folder = '/v/', options = {}) {
  return playlist(
    names.map((name) => `${name}?${authKey(folder + name, options.ttl)}`),
    options,
  );
}
