// Most of a small run's time goes to compiling code, so the command loads a format only when it meets one.
// Scanners are made synchronously, where import() is of no use, so the bundler's chunks are required at first use.

const GROUPS = {
  markup: /src[\\/]formats[\\/](dash[\\/]|xml[\\/]|xspf)/,
  catalogs: /src[\\/]formats[\\/](csv|json)[\\/]/,
  globs: /src[\\/]links[\\/]glob[\\/]/,
};
/** All that every thread needs, in one chunk. */
const CORE =
  /src[\\/]((kernel|pipeline|check|reference|schemes|links|text|time)[\\/]|storage[\\/](?!bucket|open|overlap)|formats[\\/](?!xlsx)|run[\\/](batch|content|document|guessed-names|listing|missing-playlists|publish|report|unchanged)\.ts|(?!index|threads)[\w-]+\.ts)/;
const IMPORT = /^const (\w+) = (require\("\.\/([\w-]+)\.cjs"\));$/gm;

export const codeSplitting = {
  includeDependenciesRecursively: false,
  groups: Object.entries({ ...GROUPS, core: CORE }).map(([name, test]) => ({ name, test })),
};

export const lazyChunks = {
  name: 'lazy-chunks',
  renderChunk(code, { name }) {
    let result = code;
    for (const [line, binding, call, imported] of code.matchAll(IMPORT)) {
      const uses = new RegExp(`\\b${binding}\\.([\\w$]+)`, 'g');
      if (name in GROUPS) {
        // As constants, so that V8 sees the workspace in a scanner's loops as it does within one chunk.
        const members = new Set(Array.from(code.matchAll(uses), ([, member]) => member));
        const constants = [...members].map((member) => `${member}: ${binding}$${member}`).join(', ');
        result = result
          .replace(uses, (_, member) => `${binding}$${member}`)
          .replace(line, () => `const { ${constants} } = ${call};`);
      } else if (imported in GROUPS) {
        result = result
          .replace(line, `let ${binding};`)
          .replace(uses, (_, member) => `(${binding} ??= ${call}).${member}`);
      }
    }
    return result;
  },
};
