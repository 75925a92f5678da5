// Builds dist/: compiles the kernel, bundles the library and the command, and emits the types.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { build } from 'rolldown';

async function compileKernel() {
  const flags = [
    '-O3',
    '--enable',
    'simd',
    '--runtime',
    'stub',
    '--noAssert',
    '--importMemory',
    '--noExportMemory',
    '--zeroFilledMemory',
  ];
  let compiled;
  const { error, stderr } = await asc.main(['src/kernel/assembly/index.ts', '--outFile', 'kernel.wasm', ...flags], {
    writeFile(_name, wasm) {
      compiled = wasm;
    },
  });
  if (error) throw new Error(`The kernel does not compile:\n${stderr}`);
  return compiled;
}

/** Node 20 inlines no WebAssembly, and the source is written in small functions that count on it. */
function inlineSmallFunctions(wasm) {
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;
  const module = binaryen.readBinary(wasm);
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setZeroFilledMemory(true);
  binaryen.setAlwaysInlineMaxSize(600);
  module.optimize();
  return Buffer.from(module.emitBinary());
}

function licenceOf(name) {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^license/i.test(entry));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}

const kernel = inlineSmallFunctions(await compileKernel());
writeFileSync('src/kernel/binary.js', `export const binary = '${kernel.toString('base64')}';\n`);
rmSync('dist', { recursive: true, force: true });
const isPackage = (id) => /^[^./]/.test(id);
await build({
  input: 'src/index.ts',
  platform: 'node',
  external: isPackage,
  output: { dir: 'dist', chunkFileNames: '[name].js' },
});

// The command and its threads start sooner as compact CommonJS, which needs no module loader, with the
// packages that they load first built in. Names stay, for stack traces.
const BUILT_IN = ['commander', 'p-limit', 'yocto-queue'];
await build({
  input: { cli: 'src/cli/main.ts', worker: 'src/run/worker.ts' },
  platform: 'node',
  external: (id) => isPackage(id) && !BUILT_IN.includes(id),
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    // import() would start the module loader after all.
    dynamicImportInCjs: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: true, asciiOnly: true } },
  },
});
writeFileSync('dist/LICENSES.txt', BUILT_IN.map(licenceOf).join('\n'));
chmodSync('dist/cli.cjs', 0o755);

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
