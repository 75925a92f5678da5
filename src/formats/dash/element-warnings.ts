import type { Warning } from '../../warnings.js';
import { tagOf } from '../xml/element.js';
import { splitName } from '../xml/names.js';
import { attributesOf, findAttribute } from '../xml/tags.js';
import { unpadded } from '../xml/whitespace.js';
import type { MpdElement } from './grammar.js';
import { isFontUrl, type LinkTargets } from './link-targets.js';
import type { Scope } from './scope.js';

const QUERY_ELEMENTS = ['UrlQueryInfo', 'ExtUrlQueryInfo', 'RequestParam'];

const QUERY_FORWARDED =
  "with useMPDUrlQuery, players add the manifest's own query to each link, so a token in it arrives beside the " +
  "link's and the CDN may refuse both; remove the descriptor, or keep tokens out of the manifest's query";
const ENCODED_EVENT =
  'this event names another manifest in base64, where it cannot be signed; if that one is yours, write its URL plainly';
const TEMPLATED_INITIALIZATION =
  "this InitializationSet's initialization is a template, so it is neither signed nor checked; write the file's own URL";
const AMBIGUOUS_FONT =
  "players disagree on whether a Representation's BaseURL bears on this relative dvb:url; make it a full URL";

/** Finds the elements under which a player may be refused although each link has the right token. */
export class ElementWarnings {
  /** The scopes in which a Representation's BaseURL leads to another folder. */
  private readonly spanningFolders: ReadonlySet<Scope | undefined>;

  constructor(
    scopes: readonly Scope[],
    private readonly targets: LinkTargets,
  ) {
    const moved = scopes.filter(
      ({ level, baseUrls }) => level === 'Representation' && baseUrls.some(({ content }) => content.includes('/')),
    );
    this.spanningFolders = new Set(moved.map(({ parent }) => parent));
  }

  of(element: MpdElement, scope: Scope): Warning | undefined {
    const { line } = element;
    if (hasRelativeTemplate(element)) return { code: 'missed-link', message: TEMPLATED_INITIALIZATION, line };
    if (forwardsQuery(element)) return { code: 'query-forwarded', message: QUERY_FORWARDED, line };
    if (this.targets.isAlternativeMpd(element) && findAttribute(tagOf(element), 'contentEncoding')) {
      return { code: 'missed-link', message: ENCODED_EVENT, line };
    }
    if (hasRelativeFont(element) && this.spanningFolders.has(scope)) {
      return { code: 'ambiguous-base', message: AMBIGUOUS_FONT, line };
    }
    return undefined;
  }
}

function forwardsQuery(element: MpdElement): boolean {
  if (element.role || !QUERY_ELEMENTS.includes(element.name.localName)) return false;
  return /^(true|1)$/i.test(unpadded(findAttribute(tagOf(element), 'useMPDUrlQuery')?.raw ?? ''));
}

/** A full URL is left to the search for missed links, which knows whose host it is on. */
function hasRelativeTemplate(element: MpdElement): boolean {
  if (element.role !== 'InitializationSet') return false;
  const url = unpadded(findAttribute(tagOf(element), 'initialization')?.raw ?? '');
  return url.includes('$') && !/^[a-z][a-z\d+.-]*:/i.test(url);
}

function hasRelativeFont(element: MpdElement): boolean {
  if (element.role !== 'EssentialProperty' && element.role !== 'SupplementalProperty') return false;
  for (const { name, raw } of attributesOf(tagOf(element))) {
    if (isFontUrl(element, ...splitName(name))) return !/^([a-z][a-z\d+.-]*:|\/|$)/i.test(unpadded(raw));
  }
  return false;
}
