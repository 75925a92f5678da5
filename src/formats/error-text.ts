import { LinksealError, quote } from '../errors.js';
import { viewOf } from '../kernel/memory.js';
import type { Charset } from '../text/charset.js';
import { pathOf } from './media-names.js';
import { isPlaceholder } from './not-a-link.js';

const LONGEST_JUDGED = 2000;
const REMEDY = 'check the download or the packager that made it';
const MARKUP = /^(<[!?a-z]|\{\s*(["'}]|$)|\[\s*([{"\]]|$)|HTTP\/\d)/i;
const COMPLAINT =
  /\b(errors?|not found|forbidden|denied|unauthori[sz]ed|unavailable|time(d )?out|failed|failure|invalid|expired|cannot|no such|bad (gateway|request)|exception)\b/i;
const ONE_WORD_COMPLAINT =
  /^([1-5]\d\d|ok|gone|fail(ed|ure)?|forbidden|unauthori[sz]ed|timeout|expired|blocked|maintenance|(access.?)?denied|not.?found|(no.?such|invalid|bad|missing|token).?[a-z]+|[a-z_]*(error|exception))[.!]?$/i;

/** A download that fails often leaves the server's answer, or nothing, under the playlist's name. */
export class PlaylistEvidence {
  /** A header, a tag or a real link has been seen. */
  isPlaylist = false;
  private first: { readonly text: string; readonly line: number } | undefined;

  constructor(private readonly charset: Charset) {}

  /** Judges a line that stands before any proof. Where lines are entries, a link is proof. */
  read(start: number, end: number, line: number, mayBeEntry: boolean): void {
    const text = this.charset.decodeLoosely(viewOf(start, Math.min(end, start + LONGEST_JUDGED)));
    const isLink = looksLikeLink(text);
    const isFirst = this.first === undefined;
    this.first ??= { text, line };
    if (isFirst && (MARKUP.test(text) || (!isLink && /\s/.test(text) && COMPLAINT.test(text)))) throw this.refusal();
    this.isPlaylist = mayBeEntry && isLink;
  }

  finish(): void {
    if (!this.isPlaylist) throw this.refusal();
  }

  private refusal(): LinksealError {
    if (!this.first) return new LinksealError('no-links', `the playlist is empty; ${REMEDY}`, { line: 1 });
    const { text, line } = this.first;
    return new LinksealError('unknown-format', `this is no playlist: it starts with ${quote(text)}; ${REMEDY}`, {
      line,
    });
  }
}

function looksLikeLink(text: string): boolean {
  if (/^([a-z][a-z\d+.-]*:\/\/|[a-z]:\\|\\\\)/i.test(text)) return true;
  if (MARKUP.test(text) || ONE_WORD_COMPLAINT.test(text) || isPlaceholder(text)) return false;
  // `Cannot GET /a.m3u8` ends in a name too.
  if (/: | ['"]?(\/\S|https?:)/.test(text) && COMPLAINT.test(text)) return false;
  const hasExtension = [text, pathOf(text)].some((name) => /\.(?=\d?[a-z])[a-z\d]{2,5}$/i.test(name));
  return hasExtension || /^[!-~]+$/.test(text) || (/^[^\s/]*\/\S/.test(text) && !COMPLAINT.test(text));
}
