import { endsInsideName } from '../cut-short.js';
import { TAG_NAMES } from './tags.js';

const TAGS_WITH_VALUES = [
  '#EXTINF',
  ...[...TAG_NAMES, 'VERSION', 'MEDIA-SEQUENCE', 'PROGRAM-DATE-TIME', 'BYTERANGE', 'DISCONTINUITY-SEQUENCE']
    .filter((name) => name !== 'ENDLIST')
    .map((name) => `#EXT-X-${name}`),
];
const TAGS_WITHOUT = ['#EXTM3U', '#EXT-X-ENDLIST', '#EXT-X-DISCONTINUITY', '#EXT-X-INDEPENDENT-SEGMENTS'];
const NEEDS_URI = /^#EXT-X-(PART|PRELOAD-HINT|RENDITION-REPORT|MAP|I-FRAME-STREAM-INF):/;

/** What a playlist has said of its own shape, and whether it is all there. */
export class Outline {
  hasTargetDuration = false;
  hasVariants = false;
  hasEndList = false;
  isVod = false;
  /** An `#EXTINF` or `#EXT-X-STREAM-INF` has had no link yet. */
  awaitsLink = false;
  nextIsVariant = false;
  /** The model for a whole name, and its line. */
  firstLink = '';
  firstLinkLine = 0;

  /** What shows that the playlist is cut short, if anything. `unterminated` is a last line with no line end. */
  signOfCut(unterminated: string, lastLine: number): string | undefined {
    if (this.isVod && !this.hasEndList && !this.hasVariants) return 'it is of type VOD and has no #EXT-X-ENDLIST';
    if (this.awaitsLink) return 'its last entry has no link';
    if (unterminated === '' || this.hasEndList) return undefined;
    if (unterminated.startsWith('#')) return endsInsideTag(unterminated) ? 'it ends inside a tag' : undefined;
    const model = this.firstLinkLine < lastLine ? this.firstLink : '';
    return endsInsideName(unterminated, model) ? 'it ends inside a name' : undefined;
  }
}

function endsInsideTag(line: string): boolean {
  if (line === '#' || TAGS_WITHOUT.includes(line)) return false;
  if (TAGS_WITHOUT.some((tag) => tag.startsWith(line))) return true;
  if (TAGS_WITH_VALUES.some((tag) => `${tag}:`.startsWith(line))) return true;
  if (!/^#EXT(-X-|M3U)/.test(line)) return false;
  const hasOpenQuote = line.split('"').length % 2 === 0;
  const lacksValue = /[:,][A-Z-]+=$/.test(line) || (line.includes('=') && /,[A-Z-]+$/.test(line));
  const lacksTime = /^#EXT-X-PROGRAM-DATE-TIME:.{0,18}$/.test(line);
  return hasOpenQuote || lacksValue || lacksTime || (NEEDS_URI.test(line) && !line.includes('URI='));
}
