// Signs the fixtures with the fresh build, then saves the bytecode of all that ran. See src/boot/bundles.ts.
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { bytecodePath, loaded, requireBundle } = require('../dist/bundles.cjs');

const flavour = process.argv[2];
const folder = mkdtempSync(join(tmpdir(), 'linkseal-build-'));
// Signing a folder tunes V8, so only the threads' bytecode is made that way.
const input = flavour === 'thread' ? 'fixtures/title' : 'fixtures/title/720p/index.m3u8';

process.env.LINKSEAL_KEY = 'demokey0123456789';
process.argv.splice(2, 1, 'sign', input, '--base', 'https://cdn.example.com/', '-o', folder, '--quiet');
process.on('exit', () => {
  rmSync(folder, { recursive: true });
  for (const [name, { script }] of loaded) writeFileSync(bytecodePath(name, flavour), script.createCachedData());
});
requireBundle('./command.cjs', flavour);
