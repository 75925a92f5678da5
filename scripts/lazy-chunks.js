// Most of a small run's time goes to compiling code, so the command loads a format or a feature only when it meets one.
// The stages run synchronously, where import() is of no use, so the bundler's chunks are required at first use.

/** By their paths under src/. Nothing outside a group may use it while it is itself being loaded. */
const GROUPS = {
  markup: ['formats/dash/', 'formats/xml/', 'formats/xspf'],
  catalogs: ['formats/csv/', 'formats/json/'],
  lists: ['formats/pls', 'formats/vtt', 'formats/lines'],
  'odd-entries': ['formats/(entries|iptv-suffixes|lifetime-names|media-names|not-a-link|one-link)'],
  globs: ['links/glob/', 'pipeline/rules'],
  dates: ['time/(date|time-of-day|zone)'],
  'computed-tokens': ['pipeline/(computed-tokens|folder-lifetimes|other-tokens|requests|token-threads)'],
  vendors: [
    'schemes/vendors/(akamai|bunny|cloudflare|cloudfront|fastly|google|oss|s3|tencent-vod)',
    'schemes/(signature-v4|toolkit/(addresses|conditions|procedure))',
  ],
  records: ['pipeline/(link-record|report-rows)', 'storage/spool'],
  renewal: ['pipeline/renewal', 'run/unchanged'],
  'check-thread': ['check/check-thread'],
  urls: ['explain/', 'api/(texts|urls)', 'reference/single-url', 'live/previous', 'text/strings'],
  throughput: ['throughput/'],
  config: ['options/config'],
};
/** All that every thread needs, in one chunk. */
const CORE = [
  '(kernel|pipeline|check|reference|schemes|links|text|time)/',
  'storage/(?!bucket|open|overlap)',
  'formats/(?!xlsx)',
  'run/(batch|content|document|guessed-names|input-archive|listing|missing-playlists|publish|report)\\.ts',
  '(?!index|threads)[\\w-]+\\.ts',
];
const GETTER =
  /^Object\.defineProperty\(exports, "([\w$]+)", \{\s+enumerable: true,\s+get: function \(\) \{\s+return ([\w$]+);\s+\}\s+\}\);$/gm;
const IMPORT = /^const (\w+) = (require\("\.\/([\w-]+)\.cjs"\));$/gm;

export const codeSplitting = {
  includeDependenciesRecursively: false,
  groups: Object.entries({ ...GROUPS, core: CORE }).map(([name, paths]) => ({
    name,
    test: new RegExp(`src/(${paths.join('|')})`.replaceAll('/', '[\\\\/]')),
  })),
};

export const lazyChunks = {
  name: 'lazy-chunks',
  renderChunk(code, { name }) {
    // No module changes what it exports, so a plain property serves, and is quicker to make and to read.
    let result = code.replace(GETTER, 'exports.$1 = $2;');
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
