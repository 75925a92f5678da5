// Messages are written with the command's flags. The library and the config file call the same options otherwise.

/** What the library has in place of the command's words, where that is more than a change of spelling. */
const LIBRARY_TERMS: Readonly<Record<string, string>> = {
  '-o': 'out',
  '--no-sign-query': 'signQuery false',
  '--watch': 'watchFiles',
  '"linkseal explain"': 'explainUrl',
  '"linkseal url"': 'signUrl',
  'set LINKSEAL_KEY or give': 'give key or',
};
/** Quoted text is the user's own, and stays as it is. */
const COMMAND_TERM = /set LINKSEAL_KEY or give|"[^"]*"|(?<![\w/-])(?:-o|--[a-z]+(?:-[a-z]+)*)(?![\w-])/g;

/** An option's name as the command line spells it. */
export function flag(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function optionName(flagName: string): string {
  return flagName.slice(2).replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

export function inLibraryTerms(message: string): string {
  return message.replace(
    COMMAND_TERM,
    (term) => LIBRARY_TERMS[term] ?? (term.startsWith('--') ? optionName(term) : term),
  );
}
