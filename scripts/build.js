// Builds dist/: compiles the kernel, bundles the library and the command, and emits the types.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';
import { buildKernel } from './build-kernel.js';
import { codeSplitting, lazyChunks } from './lazy-chunks.js';

function licenceOf(name) {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^license/i.test(entry));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}

/** The library has the kernel in its text, so that users' bundlers find it. The command reads it sooner from a file. */
const kernelAsFile = {
  name: 'kernel-as-file',
  async load(id) {
    if (!/kernel[\\/]binary\.js$/.test(id)) return null;
    const { binary } = await import('../src/kernel/binary.js');
    this.emitFile({ type: 'asset', fileName: 'kernel.wasm', source: binary });
    return `export const binary = require('node:fs').readFileSync(require('node:path').join(__dirname, 'kernel.wasm'));`;
  },
};

/** Commander needs this only for a subcommand that is another program. */
const withoutChildProcess = {
  name: 'without-child-process',
  transform: (code, id) => (/commander/.test(id) ? code.replace("require('node:child_process')", 'undefined') : null),
};

await buildKernel();
rmSync('dist', { recursive: true, force: true });
const isPackage = (id) => /^[^./]/.test(id);
await build({
  input: 'src/index.ts',
  platform: 'node',
  external: isPackage,
  output: { dir: 'dist', chunkFileNames: '[name].js' },
});

// The command and its threads start sooner as compact CommonJS, which needs no module loader, with the
// packages that they load first, or that are only ESM, built in. Names stay, for stack traces.
const BUILT_IN = ['commander', 'p-limit', 'tinybench', 'yocto-queue'];
await build({
  input: { cli: 'src/cli/start.ts', worker: 'src/run/worker.ts' },
  platform: 'node',
  external: (id) => isPackage(id) && !BUILT_IN.includes(id),
  plugins: [kernelAsFile, withoutChildProcess, lazyChunks],
  preserveEntrySignatures: false,
  output: {
    codeSplitting,
    dir: 'dist',
    format: 'cjs',
    strict: true,
    // import() would start the module loader after all.
    dynamicImportInCjs: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    minify: { compress: false, mangle: { keepNames: true }, codegen: { removeWhitespace: true, asciiOnly: true } },
  },
});
writeFileSync('dist/LICENSES.txt', BUILT_IN.map(licenceOf).join('\n'));
copyFileSync('src/kernel/portable-kernel.cjs', 'dist/portable-kernel.cjs');
chmodSync('dist/cli.cjs', 0o755);

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
// The kernel's names for a number mean nothing to a user's compiler.
for (const name of readdirSync('dist/types/kernel').filter((file) => file.endsWith('layout.d.ts'))) {
  const path = `dist/types/kernel/${name}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/: (usize|i32|u32)\b/g, ': number'));
}
