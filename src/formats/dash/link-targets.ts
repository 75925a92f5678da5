import { Kind } from '../../links/kind.js';
import type { LinkTarget } from '../xml/links.js';
import { namespaceOf } from '../xml/namespaces.js';
import { type Attribute, findAttribute, splitName } from '../xml/tags.js';
import { unpadded } from '../xml/whitespace.js';
import type { BaseUrls } from './base-urls.js';
import { FILE_ELEMENTS, isFileRole, type MpdElement } from './grammar.js';
import type { Scope } from './scope.js';

/** Each namespace, and its usual prefix for manifests that forget to declare it. */
const XLINK = /^(http:\/\/www\.w3\.org\/1999\/xlink|xlink)$/;
const DVB = /^(urn:dvb:dash[:-].*|dvb)$/;

const CHAINING = /^urn:mpeg:dash:(mpd-)?chaining:2016$/i;
const FALLBACK = /^urn:mpeg:dash:fallback:2016$/i;
const ALTERNATIVE_MPD = /^urn:mpeg:dash:event:alternative(MPD)?:/i;

const PLAYLIST: LinkTarget = { kind: Kind.playlist };

/** Tells which attributes and texts of a manifest are links, what they lead to and where they resolve. */
export class LinkTargets {
  private readonly schemes = new WeakMap<MpdElement, string>();

  constructor(private readonly baseUrls: BaseUrls) {}

  ofAttribute(element: MpdElement, { name, raw }: Attribute, scope: Scope): LinkTarget | undefined {
    const { role } = element;
    if (!role) return undefined;
    if (isFileRole(role)) {
      const { attribute, kind } = FILE_ELEMENTS[role];
      const bases = () => this.baseUrls.forFileElement(scope, role);
      if (name === attribute) return { kind, bases };
      if (name === 'index' && role === 'SegmentURL') return { kind: Kind.other, bases };
    }
    if (hasName(element, name, XLINK, 'href')) return { kind: Kind.other };

    switch (role) {
      case 'EssentialProperty':
      case 'SupplementalProperty':
        if (isFontUrl(element, name)) return this.under(scope, Kind.other);
        return name === 'value' ? this.ofDescriptorValue(element) : undefined;
      case 'InitializationSet':
        return name === 'initialization' && !raw.includes('$') ? this.under(scope, Kind.init) : undefined;
      case 'ImportedMPD':
        return name === 'url' || name === 'uri' ? this.under(scope, Kind.playlist) : undefined;
      case 'InsertPresentation':
      case 'ReplacePresentation':
      case 'AlternativeMPD':
        return name === 'url' || name === 'uri' ? PLAYLIST : undefined;
      case 'Event':
        return name === 'messageData' && this.isAlternativeMpd(element) && namesManifest(raw) ? PLAYLIST : undefined;
      default:
        return undefined;
    }
  }

  ofContent({ role }: MpdElement, scope: Scope): LinkTarget | undefined {
    if (role === 'Location') return PLAYLIST;
    if (role === 'ImportedMPD') return this.under(scope, Kind.playlist);
    if (role === 'PatchLocation' || role === 'ContentSteering') return { kind: Kind.other };
    return role === 'BaseURL' && this.baseUrls.nameFiles(scope) ? this.under(scope.parent, Kind.segment) : undefined;
  }

  /** Whether this is an Event that switches to another manifest. Its older forms have the link as their message. */
  isAlternativeMpd({ role, parent }: MpdElement): boolean {
    return role === 'Event' && ALTERNATIVE_MPD.test(this.schemeOf(parent!));
  }

  private ofDescriptorValue(descriptor: MpdElement): LinkTarget | undefined {
    const scheme = this.schemeOf(descriptor);
    if (CHAINING.test(scheme)) return { kind: Kind.playlist, split: beforeTime };
    return FALLBACK.test(scheme) ? { kind: Kind.playlist, split: listItems } : undefined;
  }

  private under(scope: Scope | undefined, kind: Kind): LinkTarget {
    return { kind, bases: () => this.baseUrls.within(scope) };
  }

  /** Remembered, since one EventStream has many Events. */
  private schemeOf(element: MpdElement): string {
    const scheme = this.schemes.get(element) ?? unpadded(findAttribute(element.tag, 'schemeIdUri')?.raw ?? '');
    this.schemes.set(element, scheme);
    return scheme;
  }
}

export function isFontUrl(element: MpdElement, attributeName: string): boolean {
  return hasName(element, attributeName, DVB, 'url');
}

/** An Event's message may also be a label, or encoded. */
export function namesManifest(message: string): boolean {
  const text = unpadded(message);
  return /^(https?:)?\/|\.mpd([?#]|$)/i.test(text) && !/[\t\r\n"{]/.test(text);
}

function hasName({ namespaces }: MpdElement, name: string, namespace: RegExp, localName: string): boolean {
  const [prefix, rest] = splitName(name);
  return prefix !== '' && rest === localName && namespace.test(namespaceOf(prefix, namespaces));
}

/** A chained manifest's URL may be followed by a comma and a time. */
function beforeTime(value: string): [number, number][] {
  const comma = value.lastIndexOf(',');
  return [[0, comma >= 0 && /^[ \d.:PTZHMS+-]+$/.test(value.slice(comma + 1)) ? comma : value.length]];
}

/** Fallback URLs are separated by white space. A comma before a full URL is taken for a separator too. */
function* listItems(value: string): Generator<[number, number]> {
  let start = 0;
  for (const { 0: separator, index } of value.matchAll(/,?[ \t\r\n]+|,(?=https?:\/\/)/gi)) {
    yield [start, index];
    start = index + separator.length;
  }
  yield [start, value.length];
}
