// Builds dist/: compiles the kernel, bundles the three entry points and emits the types.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { build } from 'rolldown';

async function compileKernel() {
  const flags = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--importMemory', '--noExportMemory'];
  const { error, stderr } = await asc.main(['src/kernel/assembly/index.ts', '--outFile', 'kernel.wasm', ...flags], {
    writeFile(_name, wasm) {
      writeFileSync('src/kernel/binary.js', `export const binary = '${Buffer.from(wasm).toString('base64')}';\n`);
    },
  });
  if (error) throw new Error(`The kernel does not compile:\n${stderr}`);
}

await compileKernel();
rmSync('dist', { recursive: true, force: true });
await build({
  input: { index: 'src/index.ts', cli: 'src/cli/main.ts', worker: 'src/files/worker.ts' },
  platform: 'node',
  external: /^[^./]/,
  output: { dir: 'dist', chunkFileNames: '[name].js' },
});
chmodSync('dist/cli.js', 0o755);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
