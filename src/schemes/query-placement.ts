import { AMPERSAND, HYPHEN, QUESTION_MARK } from '../kernel/ascii.js';
import { ByteSet } from '../kernel/byte-set.js';
import { bytes, Constant, scratch } from '../kernel/memory.js';
import { numberAt } from '../kernel/numbers.js';
import type { Link } from '../links/link.js';
import { type Placement, putOrigin, putWirePath } from './placement.js';
import type { SchemeSettings } from './table.js';
import { TIME_FORMATS, type TimeFormat } from './time-format.js';

const AMPERSANDS = new ByteSet(/&/);
const HYPHENS = new ByteSet(/-/);
const PREVIEW = new Constant('&end=');

/** Shapes A and Q: the token follows the link's own query, as one parameter or as two. */
export class QueryPlacement implements Placement {
  private readonly hashParam: Constant;
  /** Shape A has none: its one parameter holds the time too. */
  private readonly timeParam: Constant | undefined;
  private readonly timeFormat: TimeFormat;

  constructor(
    private readonly settings: SchemeSettings,
    private readonly hashLength: number,
  ) {
    this.hashParam = new Constant(`${settings.tokenParam ?? settings.hashParam}=`);
    this.timeParam = settings.shape === 'Q' ? new Constant(`${settings.timeParam}=`) : undefined;
    this.timeFormat = TIME_FORMATS[settings.timeFormat];
  }

  spell(stamp: string, hash: string): string {
    const { hashParam, timeParam } = this;
    return timeParam ? `${hashParam.text}${hash}&${timeParam.text}${stamp}` : `${hashParam.text}${stamp}-${hash}`;
  }

  read(link: Link): void {
    const { token, queryEnd } = link;
    const { hashParam, timeParam } = this;
    let hashes = 0;
    let times = 0;
    for (let at = link.pathEnd + 1; at < queryEnd; ) {
      const end = AMPERSANDS.find(at, queryEnd);
      if (hashParam.begins(at, end)) {
        hashes++;
        token.hashStart = at + hashParam.length;
        token.hashEnd = end;
      } else if (timeParam?.begins(at, end)) {
        times++;
        token.stampStart = at + timeParam.length;
        token.stampEnd = end;
      }
      at = end + 1;
    }
    token.previewEnd = 0;
    if (hashes === 0) {
      token.state = times === 0 ? 'absent' : 'blocked';
      return;
    }
    token.nameStart = link.nameStart;
    token.expiry = timeParam ? this.readPair(link, times) : this.readJoined(link);
    token.state = hashes === 1 && token.expiry >= 0 ? 'present' : 'malformed';
    if (token.hashEnd < queryEnd && this.settings.hasPreviews) readPreview(link);
  }

  private readPair({ token }: Link, times: number): number {
    const isWhole = times === 1 && token.hashEnd - token.hashStart === this.hashLength;
    return isWhole ? this.timeFormat.read(token.stampStart, token.stampEnd) : -1;
  }

  /** `time-rand-uid-hash` */
  private readJoined({ token }: Link): number {
    const start = token.hashStart;
    const stampEnd = token.hashEnd - this.hashLength - 1;
    if (stampEnd <= start || bytes[stampEnd] !== HYPHEN) return -1;
    const timeEnd = HYPHENS.find(start, stampEnd);
    const randEnd = HYPHENS.find(timeEnd + 1, stampEnd);
    if (randEnd === stampEnd || HYPHENS.occursIn(randEnd + 1, stampEnd)) return -1;
    token.stampStart = start;
    token.stampEnd = stampEnd;
    token.hashStart = stampEnd + 1;
    return this.timeFormat.read(start, timeEnd);
  }

  putSigned(link: Link, token: Constant): number {
    putHead(link);
    const queryStart = scratch.end;
    if (link.queryEnd - link.pathEnd > 1) this.putBareQuery(link);
    scratch.putByte(scratch.end > queryStart ? AMPERSAND : QUESTION_MARK);
    const address = scratch.end;
    scratch.putConstant(token);
    if (link.queryEnd < link.end) scratch.put(link.queryEnd, link.end);
    return address;
  }

  putBare(link: Link): void {
    const start = scratch.end;
    putHead(link);
    this.putBareQuery(link);
    // A link that was only a token would become a blank line, or with its fragment a comment.
    if (scratch.end === start) scratch.putByte(QUESTION_MARK);
    scratch.put(link.queryEnd, link.end);
  }

  putBareQuery({ token, pathEnd, queryEnd }: Link): void {
    if (token.state === 'absent' || token.state === 'blocked') {
      scratch.put(pathEnd, queryEnd);
      return;
    }
    const previewEnd = token.isPreview || this.settings.preview !== undefined ? token.previewEnd : 0;
    let separator = QUESTION_MARK;
    for (let at = pathEnd + 1; at <= queryEnd; ) {
      const end = AMPERSANDS.find(at, queryEnd);
      if (!(end === previewEnd || this.hashParam.begins(at, end) || this.timeParam?.begins(at, end))) {
        scratch.putByte(separator);
        scratch.put(at, end);
        separator = AMPERSAND;
      }
      at = end + 1;
    }
  }
}

/** Everything before the query: as it was written, unless it must become a full URL. */
function putHead(link: Link): void {
  if (link.addedOrigin()) {
    putOrigin(link);
    putWirePath(link);
  } else {
    scratch.put(link.start, link.pathEnd);
  }
}

function readPreview({ token, queryEnd }: Link): void {
  if (!PREVIEW.begins(token.hashEnd, queryEnd)) return;
  const start = token.hashEnd + PREVIEW.length;
  const end = AMPERSANDS.find(start, queryEnd);
  if (numberAt(start, end, 10) < 0) return;
  token.previewStart = start;
  token.previewEnd = end;
}
