import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from './folders.js';
import { PRIMARY_KEY } from './keys.js';
import { freePort, isListening, LOOPBACK } from './loopback.js';
import { start } from './processes.js';

export const SERVE_SCRIPT = fileURLToPath(new URL('../../../docs/edge/serve.sh', import.meta.url));
export const SCHEMES = ['alibaba-a', 'alibaba-b', 'alibaba-c', 'alibaba-c-query'];

/** Starts the edge of docs/edge, as a user would, for the length of the current test. */
export async function startEdge({
  scheme,
  folders,
  key = PRIMARY_KEY,
  secondaryKey,
  keyId,
  publicKey,
  validitySeconds = 0,
}) {
  const port = await freePort();
  // nginx opens /dev/stdout by name, which fails on the socket that Node gives a child for a pipe.
  const accessLog = join(temporaryFolder(), 'access.log');
  const stdout = openSync(accessLog, 'a');
  const nginx = start('sh', [SERVE_SCRIPT, ...folders], {
    stdout,
    env: {
      EDGE_PORT: port,
      EDGE_SCHEME: scheme,
      EDGE_TTL: validitySeconds,
      EDGE_KEY_ID: keyId,
      EDGE_PUBLIC_KEY: publicKey,
      LINKSEAL_KEY: publicKey ? undefined : key,
      LINKSEAL_SECONDARY_KEY: secondaryKey,
    },
  });
  closeSync(stdout);
  await nginx.until('the edge listened', () => isListening(port));

  const requests = () =>
    readFileSync(accessLog, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const served = () => requests().filter(({ status }) => status === 200 || status === 206);

  return {
    scheme,
    base: `http://${LOOPBACK}:${port}/`,
    served,
    /** The distinct files served so far, in the form that `listFiles` gives. */
    servedFiles: () => [...new Set(served().map(({ file }) => file.slice(1)))].sort(),
    failures: () => requests().filter(({ status }) => status >= 400),
  };
}
