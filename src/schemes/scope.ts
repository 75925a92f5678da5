// What one token covers: a link, each link's own folder, or a given folder.

import { LinksealError, quote } from '../errors.js';
import { NOWHERE, resolveReference } from '../links/location.js';
import { isComputed } from './computed-form.js';
import { DEFINITIONS, type Scheme } from './registry.js';

/** A folder is percent-encoded, and has a slash at both ends. */
export type Scope = Scheme['scope'];

/** Gives nothing if the text is no scope. */
export function parseScope(text: string): Scope | undefined {
  if (text === 'link' || text === 'folder') return text;
  if (!/^\/(?!\/)[^?#\\\p{Cc}]{0,2048}$/u.test(text)) return undefined;
  return resolveReference(NOWHERE, text.endsWith('/') ? text : `${text}/`).path as Scope;
}

/** The folder that a token for this path is to open, unless it is for the link alone. Throws if there is none. */
export function folderFor({ scope, opensDeeperFolders }: Scheme, path: string): string | undefined {
  if (scope === 'link') return undefined;
  if (scope === 'folder') {
    const folder = path.slice(0, path.lastIndexOf('/') + 1);
    if (!opensDeeperFolders || /[^/]/.test(folder)) return folder;
    const remedy = 'move it into a folder, or say so on purpose with --scope /';
    throw new LinksealError(
      'unsupported',
      `${quote(path)} is at the root, so its folder's token would open the whole host; ${remedy}`,
    );
  }
  if (path.startsWith(scope)) return scope;
  // The CDN compares texts, so the token has the link's own spelling of an escape.
  const start = path.slice(0, scope.length);
  if (withUpperCaseEscapes(start) === withUpperCaseEscapes(scope)) return start;
  throw new LinksealError(
    'unsupported',
    `${quote(path)} is outside --scope ${quote(scope)}; widen the scope, or check --base`,
  );
}

/** The folder whose links all get the same token as this path, if there is one. Throws as `folderFor` does. */
export function sharedFolder(scheme: Scheme, path: string): string | undefined {
  const folder = folderFor(scheme, path);
  return isOnlyForOwnFolder(scheme) ? path.slice(0, path.lastIndexOf('/') + 1) : folder;
}

export function isOnlyForOwnFolder({ name }: Scheme): boolean {
  return DEFINITIONS[name].folderTokens === 'own folder only';
}

export function hasFolderTokens(scheme: Scheme): boolean {
  return scheme.scope !== 'link' || isOnlyForOwnFolder(scheme);
}

/** Whether each link takes a public-key signature of its own. */
export function isSlowPerLink({ form, scope }: Scheme): boolean {
  return isComputed(form) && form.isSlow && scope === 'link';
}

function withUpperCaseEscapes(path: string): string {
  return path.replace(/%../g, (sequence) => sequence.toUpperCase());
}
