const STREAMS = 'm3u8?|mpd|pls|xspf|ts|m2ts|m4[sabv]|cmf[av]|flv|f4v';
const FILES = 'mp[34]|mpe?g|mkv|mov|avi|webm|wm[av]|3gp|rmvb|aac|e?ac3|flac|wav|og[agv]|opus';
const EXTRAS = 'jpe?g|png|gif|webp|avif|svg|vtt|srt|ass|ttml|pdf';

/** The source of a pattern for the extensions that no folder or host is likely to have. */
export const MEDIA_EXTENSION: string = `\\.(?:${STREAMS}|${FILES}|${EXTRAS})`;
const MEDIA_NAME = new RegExp(`${MEDIA_EXTENSION}$`, 'i');

export function isMediaName(path: string): boolean {
  return MEDIA_NAME.test(path);
}

/** A link without its query and fragment. */
export function pathOf(link: string): string {
  return /^[^?#]*/.exec(link)![0];
}
