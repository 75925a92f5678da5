import { SLASH } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { bytes, Constant, scratch } from '../kernel/memory.js';
import type { Link } from '../links/link.js';
import { type Placement, putOrigin, putWirePath } from './placement.js';
import type { SchemeSettings } from './table.js';
import { TIME_FORMATS, type TimeFormat } from './time-format.js';

const SLASHES = new ByteSet(/\//);
const NOT_HEX = new ByteSet(/[^\da-f]/i);
const ROOT = new Constant('/');
const SHORTEST_TIME = 8;

/** Shapes B and C: the token is the path's first two folders, so a link must start from the root. */
export class PathPlacement implements Placement {
  private readonly timeIsFirst: boolean;
  private readonly timeFormat: TimeFormat;

  constructor(
    settings: SchemeSettings,
    private readonly hashLength: number,
  ) {
    this.timeIsFirst = settings.shape === 'B';
    this.timeFormat = TIME_FORMATS[settings.timeFormat];
  }

  spell(stamp: string, hash: string): string {
    return this.timeIsFirst ? `/${stamp}/${hash}` : `/${hash}/${stamp}`;
  }

  read(link: Link): void {
    const { token } = link;
    token.state = 'absent';
    if (link.folder.length > 1) {
      if (!link.lead.isRooted) return;
      moveFolderIntoName(link);
    }
    const { nameStart, nameEnd } = link;
    const firstEnd = SLASHES.find(nameStart, nameEnd);
    const secondEnd = SLASHES.find(firstEnd + 1, nameEnd);
    if (secondEnd === nameEnd) return;

    token.stampStart = this.timeIsFirst ? nameStart : firstEnd + 1;
    token.stampEnd = this.timeIsFirst ? firstEnd : secondEnd;
    token.hashStart = this.timeIsFirst ? firstEnd + 1 : nameStart;
    token.hashEnd = this.timeIsFirst ? secondEnd : firstEnd;
    if (token.hashEnd - token.hashStart !== this.hashLength || NOT_HEX.occursIn(token.hashStart, token.hashEnd)) return;
    if (token.stampEnd - token.stampStart < SHORTEST_TIME || NOT_HEX.occursIn(token.stampStart, token.stampEnd)) return;

    token.nameStart = secondEnd + 1;
    token.expiry = this.timeFormat.read(token.stampStart, token.stampEnd);
    token.state = token.expiry >= 0 ? 'present' : 'malformed';
  }

  putSigned(link: Link, token: Constant): number {
    putOrigin(link);
    const address = scratch.end;
    scratch.putConstant(token);
    putRest(link);
    return address;
  }

  putBare(link: Link): void {
    const start = scratch.end;
    putOrigin(link);
    // With no host before it, a path that starts with two slashes would be read as one.
    if (scratch.end === start && link.nameStart < link.nameEnd && bytes[link.nameStart] === SLASH) {
      scratch.putText('/.');
    }
    putRest(link);
  }

  putBareQuery(link: Link): void {
    scratch.put(link.pathEnd, link.queryEnd);
  }
}

function putRest(link: Link): void {
  putWirePath(link);
  if (link.pathEnd < link.end) scratch.put(link.pathEnd, link.end);
}

/** Dot segments after a token leave the token in the link's folder, where `read` would miss it. */
function moveFolderIntoName(link: Link): void {
  const start = scratch.end;
  putWirePath(link);
  link.folder = ROOT;
  link.nameStart = start + 1;
  link.nameEnd = scratch.end;
}
