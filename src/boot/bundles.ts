// Runs the command's bundles from the bytecode that the build saved beside them. That gains 14% on
// a short run. V8 ignores bytecode from another version, and compiles the source instead.

import { existsSync, readFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** Bytecode is valid only under the V8 flags that it was made with, and threads run under tuned ones. */
export type Flavour = 'main' | 'thread';

export const loaded = new Map<string, { readonly script: Script; readonly module: { exports: unknown } }>();

export function bytecodePath(name: string, flavour: Flavour): string {
  return `${__dirname}/${name}.${flavour}.bytecode`;
}

/** `require` for a bundle in this folder, such as `./command.cjs`. */
export function requireBundle(name: string, flavour: Flavour): unknown {
  const known = loaded.get(name);
  if (known) return known.module.exports;

  const filename = __dirname + name.slice(1);
  const bytecode = bytecodePath(name, flavour);
  const source = `(function (exports, require, module, __filename) {${readFileSync(filename, 'latin1')}\n})`;
  const script = new Script(source, {
    filename,
    cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
  });
  const module = { exports: {} };
  loaded.set(name, { script, module });

  const requireAny = (id: string): unknown => (id.startsWith('./') ? requireBundle(id, flavour) : require(id));
  script.runInThisContext()(module.exports, requireAny, module, filename);
  return module.exports;
}
