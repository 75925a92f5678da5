export interface Named {
  readonly name: string;
  readonly isDirectory: boolean;
}

/** Forward slashes, no `.` or empty segments. Only for decoded names: in GBK, `\` can be half of a character. */
export function normalise(name: string): string {
  if (!/\\|(^|\/)\.?(\/|$)/.test(name)) return name;
  return name
    .split(/[/\\]/)
    .filter((segment) => segment !== '' && segment !== '.')
    .join('/');
}

export function namesFolder(name: string): boolean {
  return name.endsWith('/') || name.endsWith('\\');
}

/** Whether joining the name to a folder could, on any system, lead outside it. */
export function leavesTarget(name: string): boolean {
  return /^[/\\]/.test(name) || name.includes('\0') || /^[a-z]:|(^|\/)\.\.(\/|$)/i.test(normalise(name));
}

/** The resource forks that macOS packs beside the real files. */
export function isResourceFork(name: string): boolean {
  return /(^|\/)(__MACOSX(\/|$)|\._[^/]*$)/.test(name);
}

/** Sorts first, and stands in no name. */
const FILE_MARK = '\0';

/**
 * Finds a name that is used twice, or that is a file's and yet has entries below it. The second also stops an entry
 * from being written through a symbolic link.
 */
export function findClash(entries: readonly Named[]): string | undefined {
  // With a slash appended, whatever lies below a name sorts directly after it.
  const prefixes = entries.map(({ name, isDirectory }) => `${name}/${isDirectory ? '' : FILE_MARK}`).sort();
  for (let index = 1; index < prefixes.length; index++) {
    const [prefix, next] = [prefixes[index - 1]!, prefixes[index]!];
    const name = prefix.slice(0, prefix.lastIndexOf('/'));
    const isSame = next === prefix || next === prefix + FILE_MARK;
    if (isSame || (prefix.endsWith(FILE_MARK) && next.startsWith(`${name}/`))) return name;
  }
  return undefined;
}
