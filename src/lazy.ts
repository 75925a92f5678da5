import { createRequire } from 'node:module';

/** A package that is loaded on first use, so that runs which do not need it start sooner. */
export function lazyPackage<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => {
    loaded ??= createRequire(import.meta.url)(name) as Exports;
    return loaded;
  };
}
