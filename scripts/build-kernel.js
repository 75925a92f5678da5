// Compiles src/kernel/assembly twice: to WebAssembly with SIMD, and to JavaScript for runtimes that cannot run that.
import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const FLAGS = ['--runtime', 'stub', '--noAssert', '--importMemory', '--noExportMemory', '--zeroFilledMemory'];
const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;

async function compile(features, ...flags) {
  let compiled;
  const { error, stderr } = await asc.main(
    ['src/kernel/assembly/index.ts', '--outFile', 'kernel.wasm', '--disableWarning', '112,201', ...FLAGS, ...flags],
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
  const module = await compile(SIMD128 | SignExt | NontrappingFPToInt, '--enable', 'simd', '--debug');
  // Node 20 inlines no WebAssembly, and the source is written in small functions that count on it. Large ones stay
  // apart, which asc's own optimiser would not let them, so that V8 compiles only what a run uses.
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setZeroFilledMemory(true);
  binaryen.setAlwaysInlineMaxSize(500);
  binaryen.setOneCallerInlineMaxSize(700);
  module.optimize();
  module.optimize();
  return Buffer.from(module.emitBinary());
}

/** Binaryen writes a module that makes its own memory; only the function that takes the imports is kept. */
async function toJavaScript() {
  const module = await compile(0, '-O3', '--disable', 'sign-extension,nontrapping-f2i');
  const source = module.emitAsmjs();
  const body = source.slice(0, source.indexOf('var memasmFunc')).replace(/^import .*/gm, '');
  return `module.exports = (imports) => {\n${body}\nreturn asmFunc(imports);\n};\n`;
}

export async function buildKernel() {
  const binary = await toWebAssembly();
  writeFileSync('src/kernel/portable-kernel.cjs', await toJavaScript());
  writeFileSync(
    'src/kernel/binary.js',
    `export const binary = Buffer.from('${binary.toString('base64')}', 'base64');\n`,
  );
}
