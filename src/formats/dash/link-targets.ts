import { Kind } from '../../links/kind.js';
import { type AttributeSpan, rawValue } from '../xml/attributes.js';
import { tagOf } from '../xml/element.js';
import type { LinkTarget } from '../xml/links.js';
import { namespaceOf } from '../xml/namespaces.js';
import { findAttribute } from '../xml/tags.js';
import { unpadded } from '../xml/whitespace.js';
import type { BaseUrls } from './base-urls.js';
import { FILE_ELEMENTS, type FileRole, isFileRole, type MpdElement } from './grammar.js';
import { staysOn } from './media-host.js';
import { once } from './once.js';
import type { Scope } from './scope.js';

/** Each namespace, and its usual prefix for manifests that forget to declare it. */
const XLINK = /^(http:\/\/www\.w3\.org\/1999\/xlink|xlink)$/;
const DVB = /^(urn:dvb:dash[:-].*|dvb)$/;

const CHAINING = /^urn:mpeg:dash:(mpd-)?chaining:2016$/i;
const FALLBACK = /^urn:mpeg:dash:fallback:2016$/i;
const ALTERNATIVE_MPD = /^urn:mpeg:dash:event:alternative(MPD)?:/i;

/** The links of the elements of one name in one scope. */
interface FileTargets {
  readonly scope: Scope;
  readonly role: FileRole;
  readonly attribute: string;
  readonly file: LinkTarget;
  readonly index: LinkTarget;
}

/** Tells which attributes and texts of a manifest are links, what they lead to and where they resolve. */
export class LinkTargets {
  private readonly schemes = new WeakMap<MpdElement, string>();

  private readonly accepts: LinkTarget['accepts'];
  private lastFiles: FileTargets | undefined;
  /** A manifest that this one leads on to. */
  readonly otherManifest: LinkTarget;

  /** With `onlyHost`, fonts, initialization sets and other manifests are no links if they are on another. */
  constructor(
    private readonly baseUrls: BaseUrls,
    onlyHost: string | undefined,
  ) {
    this.accepts = onlyHost === undefined ? undefined : (link) => staysOn(onlyHost, link);
    this.otherManifest = { kind: Kind.playlist, accepts: this.accepts };
  }

  ofAttribute(element: MpdElement, attribute: AttributeSpan, scope: Scope): LinkTarget | undefined {
    const { role } = element;
    const { text: name, prefix, localName } = attribute.name;
    if (!role) return undefined;
    const file = isFileRole(role) && this.ofFile(scope, role, name);
    if (file) return file;
    if (prefix !== '' && localName === 'href' && isIn(XLINK, element, prefix)) return { kind: Kind.other };

    switch (role) {
      case 'EssentialProperty':
      case 'SupplementalProperty':
        if (isFontUrl(element, prefix, localName)) return this.under(scope, Kind.other);
        return name === 'value' ? this.ofDescriptorValue(element) : undefined;
      case 'InitializationSet':
        return name === 'initialization' && !rawValue(attribute).includes('$')
          ? this.under(scope, Kind.init)
          : undefined;
      case 'ImportedMPD':
        return name === 'url' || name === 'uri' ? this.under(scope, Kind.playlist) : undefined;
      case 'InsertPresentation':
      case 'ReplacePresentation':
      case 'AlternativeMPD':
        return name === 'url' || name === 'uri' ? this.otherManifest : undefined;
      case 'Event':
        return name === 'messageData' && this.isAlternativeMpd(element) && namesManifest(rawValue(attribute))
          ? this.otherManifest
          : undefined;
      default:
        return undefined;
    }
  }

  ofFile(scope: Scope, role: FileRole, attribute: string): LinkTarget | undefined {
    const files = this.ofFiles(scope, role);
    if (attribute === files.attribute) return files.file;
    return attribute === 'index' && role === 'SegmentURL' ? files.index : undefined;
  }

  ofContent({ role }: MpdElement, scope: Scope): LinkTarget | undefined {
    if (role === 'Location') return { kind: Kind.playlist };
    if (role === 'ImportedMPD') return this.under(scope, Kind.playlist);
    if (role === 'PatchLocation' || role === 'ContentSteering') return { kind: Kind.other };
    if (role !== 'BaseURL' || !this.baseUrls.nameFiles(scope)) return undefined;
    return { kind: Kind.segment, bases: () => this.baseUrls.within(scope.parent) };
  }

  /** Whether this is an Event that switches to another manifest. Its older forms have the link as their message. */
  isAlternativeMpd({ role, parent }: MpdElement): boolean {
    return role === 'Event' && ALTERNATIVE_MPD.test(this.schemeOf(parent!));
  }

  /** Remembered, since one SegmentList has many SegmentURLs. */
  private ofFiles(scope: Scope, role: FileRole): FileTargets {
    if (this.lastFiles?.scope === scope && this.lastFiles.role === role) return this.lastFiles;
    const { attribute, kind } = FILE_ELEMENTS[role];
    const bases = once(() => this.baseUrls.forFileElement(scope, role));
    this.lastFiles = { scope, role, attribute, file: { kind, bases }, index: { kind: Kind.other, bases } };
    return this.lastFiles;
  }

  private ofDescriptorValue(descriptor: MpdElement): LinkTarget | undefined {
    const scheme = this.schemeOf(descriptor);
    if (CHAINING.test(scheme)) return { ...this.otherManifest, split: beforeTime };
    return FALLBACK.test(scheme) ? { ...this.otherManifest, split: listItems } : undefined;
  }

  private under(scope: Scope, kind: Kind): LinkTarget {
    return { kind, bases: () => this.baseUrls.within(scope), accepts: this.accepts };
  }

  /** Remembered, since one EventStream has many Events. */
  private schemeOf(element: MpdElement): string {
    const scheme = this.schemes.get(element) ?? unpadded(findAttribute(tagOf(element), 'schemeIdUri')?.raw ?? '');
    this.schemes.set(element, scheme);
    return scheme;
  }
}

export function isFontUrl(element: MpdElement, prefix: string, localName: string): boolean {
  return prefix !== '' && localName === 'url' && isIn(DVB, element, prefix);
}

/** An Event's message may also be a label, or encoded. */
export function namesManifest(message: string): boolean {
  const text = unpadded(message);
  return /^(https?:)?\/|\.mpd([?#]|$)/i.test(text) && !/[\t\r\n"{]/.test(text);
}

function isIn(namespace: RegExp, { namespaces }: MpdElement, prefix: string): boolean {
  return namespace.test(namespaceOf(prefix, namespaces));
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
