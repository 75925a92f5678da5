import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from './folders.js';

// Enough for the playlists that ffmpeg writes: a line that is not a tag, or a URI attribute.
const LINK = /^[^#\n].*|(?<=URI=")[^"]+/gm;
const HEX_DIGEST = /[0-9a-f]{32}/;

const playlistsIn = (folder) => listFiles(folder).filter((file) => file.endsWith('.m3u8'));

/** Every link in a folder's playlists: its `file`, its `line` and the `url` that a player would request. */
export function listLinks(folder, base) {
  return playlistsIn(folder).flatMap((file) => {
    const playlistUrl = base + file.split('/').map(encodeURIComponent).join('/');
    const text = readFileSync(join(folder, file), 'utf8');
    return [...text.matchAll(LINK)].map(({ 0: link, index }) => ({
      file,
      line: text.slice(0, index).split('\n').length,
      url: new URL(link, playlistUrl).href,
    }));
  });
}

/** Replaces each link in a folder's playlists with `edit(link, positionInItsPlaylist)`. */
export function editLinks(folder, edit) {
  for (const file of playlistsIn(folder)) {
    const path = join(folder, file);
    let position = 0;
    writeFileSync(
      path,
      readFileSync(path, 'utf8').replace(LINK, (link) => edit(link, position++)),
    );
  }
}

/** Changes the first digit of a link's digest. */
export function withWrongDigest(link) {
  return link.replace(HEX_DIGEST, (digest) => (digest.startsWith('0') ? '1' : '0') + digest.slice(1));
}

/** Points a link at another file, and keeps its token. */
export function withWrongPath(link) {
  return link.replace(/\?|$/, '.other$&');
}
