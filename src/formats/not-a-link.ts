// What people and exports put where a link belongs. Signed as a relative path, it would verify and never play.

import { quote } from '../errors.js';

const LONGEST_PLACEHOLDER = 60;
const STAND_INS = new RegExp(
  `^(${[
    'n ?[/.]? ?[ad]|k ?\\. ?a|s/o|t\\.?b\\.?[acd]|to ?do|to be (added|announced|confirmed|decided|determined)',
    'null|nil|none|nan|nat|undefined|unknown|empty|blank|missing|pending|false|true|no|0+(\\.0)?|x{3,}|\\\\n|error',
    'unavailable|offline|deleted|removed|placeholder|coming soon|object object',
    'no (url|link|stream|video|file|image|logo|data|source|value)( yet| available)?',
    'not (available|applicable|found|set|ready|yet|uploaded)( yet)?',
    '[无無空]|[暂暫][无無缺].{0,4}|[无無](链接|連結|地址|视频|数据)|待(定|补充?|上传|更新|确认)|未(定|知|上传|上线|提供)|没有|沒有|缺失',
    'なし|無し|未設定|없음|미정|нет|н/д|keine?|fehlt|aucune?|néant|ningun[oa]|pendiente|nenhuma?|nessuno|brak|geen',
  ].join('|')})$`,
);
const SPREADSHEET_ERROR = /^(#(n\/a|nv|n\/d|[\p{L}/_¡¿]{3,14}0?[!?])|err:\d{3})$/iu;
const BRACKETED = /^(\[[^\]]*\]|\([^)]*\)|<[^>]*>|【[^】]*】)$/;
const MISSPELT_PROTOCOL = /^((https?|htps?)[;：]?\/\/|(htps?|ttps?|htt|htttps?|hhttps?|httpss|htpps?):\/\/)/i;

const AUTHORITY = /^([a-z\d-]{1,63}(?:\.[a-z\d-]{1,63}){0,8}|\[[\da-f:]{2,45}\])(:\d{2,5})?(\/|[?#]|$)/i;
const GENERIC_DOMAINS = 'com|net|org|edu|gov|biz|xyz|io|tv|cc|co|me|fm|ly|gg|to|cloud|app|dev|site|online|top|vip|club';
const COUNTRIES =
  'cn|hk|tw|jp|kr|sg|in|id|vn|th|my|ph|au|nz|uk|ie|de|at|ch|fr|be|nl|it|es|pt|pl|cz|se|no|dk|fi|gr|ro|hu|ru|ua|tr|ir|il|eu|us|ca|mx|br|ar|cl|za';
const KNOWN_DOMAIN = new RegExp(`\\.(${GENERIC_DOMAINS}|${COUNTRIES})$`);
/** Under such a first label, or such a second level, any ending is a domain. */
const HOST_LABEL = /^(www|cdn)\d*\.[^.]+\..*[a-z]$|\.(com?|net|org|edu|gov|ac)\.[a-z]{2}$|\..+\.com$/i;
const SERVER_LABEL =
  /^(media|static|img|vod|live|stream|video|files?)\d*\.[a-z\d-]+\.([a-z]{2}|info|live|video|media|local|test)$/;
/** `audio.de/` is a language's folder, and `The.Office.us/` a title's. */
const FOLDER = /^(audio|video|subs?|subtitles?|captions?|track|lang|dub)\d*\.[a-z]{2}$|\.[A-Z][a-z]/;

/** Why an entry is no link and what to do about it, or nothing if it may be one. */
export function whyNoLink(text: string): string | undefined {
  if (isPlaceholder(text)) return `${quote(text)} is no link and is left as it is; if it is a file, put ./ before it`;
  if (MISSPELT_PROTOCOL.test(text)) return `${quote(text)} is left as it is; correct its protocol to https://`;
  if (!startsWithHost(text)) return undefined;
  const remedy = 'put https:// before a host, or ./ before a folder';
  return `${quote(text)} seems to start with a host, and is left as it is; ${remedy}`;
}

export function isSpreadsheetError(text: string): boolean {
  return SPREADSHEET_ERROR.test(text);
}

export function isPlaceholder(text: string): boolean {
  if (text.length > LONGEST_PLACEHOLDER) return false;
  // Normalising takes longer than all the rest, even where it changes nothing.
  const plain = (/\P{ASCII}/u.test(text) ? text.normalize('NFKC') : text).toLowerCase();
  if (BRACKETED.test(plain) || isSpreadsheetError(plain) || /^=[a-z$"]/.test(plain)) return true;
  // Dashes, question marks and the like. Slashes and dots alone can lead to a folder.
  if (!/[\p{L}\p{N}]/u.test(plain)) return !/^\.{0,2}\/[./]*$/.test(plain) || plain === '/';
  return STAND_INS.test(plain.replace(/^[-*'" ]+|[-*'".!?。 ]+$/g, '').replace(/[_ -]+/g, ' '));
}

export function startsWithHost(text: string): boolean {
  const [, host, port, next] = AUTHORITY.exec(text) ?? [];
  if (host === undefined) return false;
  if (host.startsWith('[')) return host.includes(':');
  if (port !== undefined) return host.includes('.') || host === 'localhost' || next === '/';
  const isAddress = /^[1-9]\d+(\.\d{1,3}){3}$/.test(host) && host.split('.').every((part) => Number(part) < 256);
  // With nothing after it, a dotted name is nearly always a file.
  if (next !== '/') return /\.(com|net|org)$/.test(host) || (/^www\..+\./i.test(host) && KNOWN_DOMAIN.test(host));
  return (
    isAddress || HOST_LABEL.test(host) || SERVER_LABEL.test(host) || (KNOWN_DOMAIN.test(host) && !FOLDER.test(host))
  );
}
