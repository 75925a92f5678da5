// The identifiers of a DASH template (ISO/IEC 23009-1, 5.3.9.4.4). A template writes a plain `$` as `$$`. Its link,
// which is what gets signed, has the plain `$` that a player sends, and the identifiers as they were.

/** In a link, the `%` of a format such as `%d` is itself escaped. */
const IDENTIFIER = /\$(?:RepresentationID|(?:Number|SubNumber|Time|Bandwidth)(?:%(?:25)?(?:0\d*)?[diuoxX])?)\$/;
const IDENTIFIER_OR_DOLLAR = new RegExp(`${IDENTIFIER.source}|\\$`, 'g');

/** Where a link's first identifier starts, or -1. */
export function firstIdentifier(link: string): number {
  return link.search(IDENTIFIER);
}

/** Nothing if the template has a `$` that is neither doubled nor part of an identifier. */
export function linkOfTemplate(template: string): string | undefined {
  const link = template.replace(/\$[^$]*\$/g, (it) => (it === '$$' ? '$' : it.replace(/%(?![\da-f]{2})/i, '%25')));
  return templateOfLink(link) === template ? link : undefined;
}

export function templateOfLink(link: string): string {
  return link.replace(IDENTIFIER_OR_DOLLAR, (it) => (it === '$' ? '$$' : it.replace('%25', '%')));
}
