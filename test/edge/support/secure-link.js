import { readFileSync } from 'node:fs';
import { temporaryFolder } from './folders.js';
import { PRIMARY_KEY } from './keys.js';
import { freePort, isListening, LOOPBACK } from './loopback.js';
import { start } from './processes.js';
import { findNginx } from './programs.js';

/** Serves a folder behind secure_link for the length of the current test: 403 for a bad digest, 410 once expired. */
export async function startSecureLink(folder) {
  const port = await freePort();
  const home = temporaryFolder({
    'nginx.conf': readFileSync(new URL('secure-link.conf', import.meta.url)),
    'site.conf': `listen ${LOOPBACK}:${port}; root "${folder}"; set $key ${PRIMARY_KEY};`,
  });
  const nginx = start(findNginx(), ['-p', home, '-c', 'nginx.conf', '-e', 'stderr']);
  await nginx.until('nginx listened', () => isListening(port));
  return { scheme: 'nginx', base: `http://${LOOPBACK}:${port}/` };
}
