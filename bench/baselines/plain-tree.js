import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { signPlaylist } from './plain.js';

const [input, output, base, now] = process.argv.slice(2);
for (const name of readdirSync(input, { recursive: true }).filter((file) => file.endsWith('.m3u8'))) {
  const text = readFileSync(join(input, name), 'utf8');
  mkdirSync(dirname(join(output, name)), { recursive: true });
  writeFileSync(join(output, name), signPlaylist(text, base + name, Number(now) + 3600, process.env.LINKSEAL_KEY));
}
