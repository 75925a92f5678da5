// Compiles src/kernel/assembly twice: to WebAssembly with SIMD, and to JavaScript for runtimes that cannot run that.
import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const FLAGS = ['-O3', '--runtime', 'stub', '--noAssert', '--importMemory', '--noExportMemory', '--zeroFilledMemory'];
const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;

async function compile(features, ...flags) {
  let compiled;
  const { error, stderr } = await asc.main(
    ['src/kernel/assembly/index.ts', '--outFile', 'kernel.wasm', ...FLAGS, ...flags],
    {
      writeFile(_name, wasm) {
        compiled = wasm;
      },
    },
  );
  if (error) throw new Error(`The kernel does not compile:\n${stderr}`);
  const module = binaryen.readBinary(compiled);
  module.setFeatures(features | BulkMemory | BulkMemoryOpt | MutableGlobals);
  return module;
}

async function toWebAssembly() {
  // With KERNEL_NAMES set, a profile shows the kernel's functions by name.
  binaryen.setDebugInfo(Boolean(process.env.KERNEL_NAMES));
  const module = await compile(
    SIMD128 | SignExt | NontrappingFPToInt,
    '--enable',
    'simd',
    ...(process.env.KERNEL_NAMES ? ['--debug'] : []),
  );
  // Node 20 inlines no WebAssembly, and the source is written in small functions that count on it.
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setZeroFilledMemory(true);
  binaryen.setAlwaysInlineMaxSize(600);
  binaryen.setOneCallerInlineMaxSize(600);
  module.optimize();
  return Buffer.from(module.emitBinary());
}

/** Binaryen writes a module that makes its own memory; only the function that takes the imports is kept. */
async function toJavaScript() {
  const module = await compile(0, '--disable', 'sign-extension,nontrapping-f2i');
  const source = module.emitAsmjs();
  const body = source.slice(0, source.indexOf('var memasmFunc')).replace(/^import .*/gm, '');
  return `module.exports = (imports) => {\n${body}\nreturn asmFunc(imports);\n};\n`;
}

export async function buildKernel() {
  writeFileSync('src/kernel/portable-kernel.cjs', await toJavaScript());
  writeFileSync('src/kernel/binary.js', `export const binary = '${(await toWebAssembly()).toString('base64')}';\n`);
}
