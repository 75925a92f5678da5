import type { CatalogSettings } from '../scanner.js';

const LONGEST_HEADING = 1000;
const LINK_HEADING =
  /^((.*[\s_.-]|play|video|media|stream|file|hls|cdn|download)?(url|uri|link|href)|(播放|视频|下载)?链接|网址|(播放|视频|下载)地址)$/i;
const CAMEL_CASE_LINK_HEADING = /[a-z](Url|URL|Uri|URI|Link)$/;

/** Whether the cells under this heading are links, even relative ones. */
export function isLinkHeading(cell: string): boolean {
  return cell.length < 100 && !/[/:]/.test(cell) && (LINK_HEADING.test(cell) || CAMEL_CASE_LINK_HEADING.test(cell));
}

export function isUrl(cell: string): boolean {
  return /^https?:\/\//i.test(cell);
}

/** Headings are compared whatever their case, spacing and Unicode form. */
export function comparable(heading: string): string {
  // Normalising a run of combining marks takes quadratic time.
  if (heading.length > LONGEST_HEADING) return heading;
  return heading
    .trim()
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]+/g, ' ');
}

/** A test for the headings that mark a row as the header. */
export function knownHeadings({ columns, ttlColumn, expiresColumn }: CatalogSettings): (cell: string) => boolean {
  const named = [...columns, ttlColumn ?? 'ttl', expiresColumn ?? 'expires'].filter((name) => !/^\d+$/.test(name));
  const names = new Set(named.map(comparable));
  return (cell) => isLinkHeading(cell) || names.has(comparable(cell));
}
