// Relative entries that people write are often file names, in which `#`, `?` and `%` mean nothing special.

export const AMBIGUOUS_NAME: string =
  'the name has its extension after a # or ?, where a link ends; if the entries are file names, give --literal-paths';

const ABSOLUTE = /^([a-z][a-z\d+.-]*:|\/\/)/i;
const EXTENSION = /\.(?=\d?[a-z])[a-z\d]{2,5}$/i;
const PATH_TOKEN = /^\/([\da-f]{32}\/[\da-f]{1,16}|[\da-f]{1,16}\/[\da-f]{32})\//i;
/** A parameter that ends in an MD5, in hex or in base64url. */
const QUERY_TOKEN = /[?&][^=&?]+=(([^&=?]*-)?[\da-f]{32}|[\w-]{22}(==)?)([&#]|$)/i;

/** Whether a relative entry reads better as a file name than as a link with a query or a fragment. */
export function isAmbiguousName(text: string): boolean {
  const pathEnd = text.search(/[#?]/);
  if (pathEnd < 0 || ABSOLUTE.test(text) || !EXTENSION.test(text) || EXTENSION.test(text.slice(0, pathEnd)))
    return false;
  // `get?file=a.mp4` has a real query. A token may stand before the rest of a name: `Prelude%20?token=…#3.mp3`.
  return !text.slice(Math.max(pathEnd, text.indexOf('#'))).includes('=');
}

/** The link to the file that a relative entry names. An absolute URL and a signed link are links already. */
export function literalReference(text: string): string {
  if (ABSOLUTE.test(text) || isSigned(text)) return text;
  return text.replace(/[#?%]/g, encodeURIComponent);
}

/** Told by form alone, as scanners know no key. */
function isSigned(text: string): boolean {
  return PATH_TOKEN.test(text) || QUERY_TOKEN.test(text);
}
