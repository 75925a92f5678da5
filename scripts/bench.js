// `npm run bench`: Node 20 cannot run TypeScript, so the benchmark is bundled first.
import { build } from 'rolldown';

await build({
  input: 'bench/main.ts',
  platform: 'node',
  external: (id) => /^[^./]/.test(id),
  output: { dir: 'bench/.build', cleanDir: true },
});
await import('../bench/.build/main.js');
