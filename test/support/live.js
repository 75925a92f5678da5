import { authKey } from './oracle.js';

/** The playlist of a stream's segments `first` to `last`, with a hint for the next. `linkOf` can add tokens. */
export function liveWindow(first, last, linkOf = (name) => name) {
  const entries = Array.from({ length: last - first + 1 }, (_, at) => `#EXTINF:4,\n${linkOf(`s${first + at}.ts`)}\n`);
  const hint = `#EXT-X-PRELOAD-HINT:TYPE=PART,URI="${linkOf(`s${last + 1}.ts`)}"\n`;
  return `#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXT-X-MEDIA-SEQUENCE:${first}\n${entries.join('')}${hint}`;
}

/** A `linkOf` whose links die `ttlOf(name)` seconds after the oracle's NOW. */
export const dying = (ttlOf) => (name) => `${name}?${authKey(`/v/${name}`, ttlOf(name))}`;
