import { readFileSync, writeFileSync } from 'node:fs';
import { signPlaylist } from './plain.js';

const [input, output, base, now] = process.argv.slice(2);
writeFileSync(output, signPlaylist(readFileSync(input, 'utf8'), base, Number(now) + 3600, process.env.LINKSEAL_KEY));
