import { spawnSync } from 'node:child_process';
import { chmodSync, chownSync, readdirSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CLI, environment, workspace } from '../support/cli.js';
import { FIXED, playlist, signedPlaylist } from '../support/oracle.js';

const [USER, OTHER, OWN_GROUP, WEB] = [61_001, 61_002, 61_003, 61_004];
const [BEFORE, AFTER] = [playlist(['a.ts']), signedPlaylist(['a.ts'])];

/** Replaces a file as USER, who is in OWN_GROUP and `groups`. */
function replace({ uid, mode, groups = [], folderMode = 0o777, args = ['old.m3u8', '--in-place'] }) {
  // `spawn` cannot set supplementary groups, so the command gives up root itself.
  const becomeUser = `process.setgroups([${groups}]); process.setgid(${OWN_GROUP}); process.setuid(${USER});`;
  const { root, path, read } = workspace({ 'old.m3u8': BEFORE, 'in.m3u8': BEFORE, 'user.cjs': becomeUser });
  chownSync(root, 0, WEB);
  chmodSync(root, folderMode);
  chmodSync(path('in.m3u8'), 0o644);
  chownSync(path('old.m3u8'), uid, WEB);
  chmodSync(path('old.m3u8'), mode);
  const command = ['--require', path('user.cjs'), CLI, 'sign', ...args, ...FIXED];
  const { status, stderr } = spawnSync(process.execPath, command, { cwd: root, env: environment(), encoding: 'utf8' });
  const stats = statSync(path('old.m3u8'));
  expect(readdirSync(root).sort()).toEqual(['in.m3u8', 'old.m3u8', 'user.cjs']);
  return { status, stderr, text: read('old.m3u8'), gid: stats.gid, mode: stats.mode & 0o777 };
}

const canRunAsUser =
  process.getuid?.() === 0 &&
  spawnSync(process.execPath, [CLI, '--version'], { uid: USER, gid: OWN_GROUP }).status === 0;
const OVER_OUTPUT = ['in.m3u8', '-o', 'old.m3u8'];

describe.skipIf(!canRunAsUser)('a file that is replaced by a user other than root', () => {
  test.for([
    ['in place', { uid: OTHER, mode: 0o660, groups: [WEB] }],
    ['with -o', { uid: OTHER, mode: 0o640, groups: [WEB], args: OVER_OUTPUT }],
    ['in a setgid folder', { uid: USER, mode: 0o640, folderMode: 0o2777 }],
  ])('keeps its group %s', ([, setting]) => {
    expect(replace(setting)).toMatchObject({ status: 0, text: AFTER, gid: WEB, mode: setting.mode });
  });

  test.for([0o644, 0o600])('may change its group if that gave no access (mode %i)', (mode) => {
    expect(replace({ uid: USER, mode })).toMatchObject({ status: 0, text: AFTER, gid: OWN_GROUP, mode });
  });

  test.for([
    [`group (${WEB})`, { uid: USER, mode: 0o640 }],
    [`owner (${OTHER})`, { uid: OTHER, mode: 0o600, args: OVER_OUTPUT }],
  ])('stays if its %s could no longer read it', ([who, setting]) => {
    const stderr = expect.stringContaining(`its ${who} could no longer read it`);

    expect(replace(setting)).toMatchObject({ status: 2, stderr, text: BEFORE, gid: WEB });
  });
});
