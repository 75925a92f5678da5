import { LinksealError, quote } from '../../errors.js';

const GET_A_FRESH_COPY = 'download or create the archive again';

/** `fault` completes a sentence that starts with the entry's name. */
export function badEntry(path: string, name: string, fault: string, remedy: string): LinksealError {
  return new LinksealError('archive', `the entry ${quote(name)} ${fault}; ${remedy}`, { file: path });
}

export function damagedEntry(path: string, name: string, how: string): LinksealError {
  return badEntry(path, name, `is damaged (${how})`, GET_A_FRESH_COPY);
}

export function badArchive(path: string, fault: string, remedy = GET_A_FRESH_COPY): LinksealError {
  return new LinksealError('archive', `${fault}; ${remedy}`, { file: path });
}

export function damagedDirectory(path: string): LinksealError {
  return badArchive(path, "the archive's list of entries is damaged");
}

export function unreadable(path: string, cause: string): LinksealError {
  return new LinksealError('io', `cannot read the archive (${cause}); check its path and permissions`, { file: path });
}

/** What the system reports is an I/O fault. What zlib or node-stream-zip throw means `damage`. */
export function explain(error: unknown, path: string, damage: LinksealError): LinksealError {
  if (error instanceof LinksealError) return error;
  const { syscall, code } = error as NodeJS.ErrnoException;
  return syscall === undefined ? damage : unreadable(path, code ?? syscall);
}
