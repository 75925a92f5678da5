import { constants, fchmodSync, fchownSync, fstatSync, type Stats } from 'node:fs';
import { LinksealError } from '../errors.js';

const { S_IRGRP, S_IROTH, S_IRUSR } = constants;
const SAME_OWNER = -1;

/** The web server that could read the old file must be able to read the new one. Throws where it could not. */
export function inheritAccess(descriptor: number, old: Stats, file: string): void {
  // Only root may give a file away, but its owner may give it to any group that the owner is in.
  if (!tryChown(descriptor, old.uid, old.gid)) {
    tryChown(descriptor, SAME_OWNER, old.gid);
    const loss = lostAccess(old, fstatSync(descriptor));
    if (loss) throw new LinksealError('io', `cannot replace it: ${loss}, or write elsewhere with -o`, { file });
  }
  fchmodSync(descriptor, old.mode & 0o7777);
}

function tryChown(descriptor: number, uid: number, gid: number): boolean {
  try {
    fchownSync(descriptor, uid, gid);
    return true;
  } catch {
    return false;
  }
}

/** Who could no longer read the file, and a remedy. An owner is taken to be in the file's group. */
function lostAccess({ uid, gid, mode }: Stats, fresh: Stats): string | undefined {
  if (mode & S_IROTH) return undefined;
  if (mode & S_IRGRP) {
    if (fresh.gid === gid) return undefined;
    return `its group (${gid}) could no longer read it; run as a member of that group, give the folder that group and chmod g+s`;
  }
  if (fresh.uid === uid || uid === 0 || !(mode & S_IRUSR)) return undefined;
  return `its owner (${uid}) could no longer read it; run as that user`;
}
