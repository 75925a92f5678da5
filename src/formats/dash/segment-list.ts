import { LinksealError } from '../../errors.js';
import { Kind } from '../../links/kind.js';
import type { BaseChain } from '../../links/span.js';
import type { Charset } from '../../text/charset.js';
import type { LinkTarget } from '../xml/links.js';
import { declaredPrefix } from '../xml/namespaces.js';
import type { Attribute } from '../xml/tags.js';
import { mayHoldLink } from '../xml/unread.js';
import type { SizeBudget } from './budget.js';
import { FILE_ELEMENTS, isFileRole, type Role } from './grammar.js';
import type { Layout } from './layout.js';
import { addLink, type LinkedPiece, type Markup } from './markup.js';
import { SegmentRuns } from './segment-runs.js';
import type { TemplateSegments } from './segments.js';
import { fileNamedBy, type Template, type TemplateChild } from './template.js';
import { patternOf, type RepresentationValues, type UrlPattern } from './url-pattern.js';

/** A Representation whose template, with all that it inherits, is to be written out. */
export interface Expansion {
  readonly template: Template;
  readonly segments: TemplateSegments;
  /** Its segments are thumbnails. */
  readonly isImages: boolean;
  readonly representation: RepresentationValues;
  readonly bases: readonly BaseChain[] | undefined;
  /** The Representation's own namespace prefix, or the empty string. */
  readonly prefix: string;
  readonly layout: Layout;
}

/** Elements are handed on in pieces of about this size. Each link may grow by the whole path of its base. */
const PIECE_LENGTH = 8 * 1024;
const MOST_LINKS_IN_PIECE = 100;

/**
 * Attributes that the list does not take over. Segment numbers are among them: the URLs already hold those,
 * and dash.js reads a list's `startNumber` as a late start, which shifts every segment.
 */
const SPENT_ATTRIBUTES = new Set(['media', 'index', 'duration', 'startNumber', 'endNumber']);
const OFFSET_ATTRIBUTES = new Set(['presentationTimeOffset', 'eptDelta']);

/** Writes the SegmentList that says what a SegmentTemplate says. */
export class SegmentListWriter {
  constructor(
    private readonly expansion: Expansion,
    private readonly charset: Charset,
    private readonly budget: SizeBudget,
  ) {}

  /** Children come in the order of the schema. */
  *pieces(): Markup {
    const { template, segments, isImages } = this.expansion;
    const { attributes, children } = template;
    const media = this.mediaPattern();
    const index = this.pattern(attributes.get('index'));
    const indexPerSegment = index?.uses('number') || index?.uses('time');
    const sharedIndex = index && !indexPerSegment ? fileNamedBy(attributes.get('index')!) : undefined;

    // dash.js shows no thumbnails from a list without a timeline.
    const gainsTimeline = isImages && !template.timeline;
    const { fixedDuration, presentationTimeOffset, eptDelta } = segments;
    // A timeline cannot start below zero. Images hold no times of their own, so their offset is free to grow.
    const offset = presentationTimeOffset + eptDelta < 0n ? -eptDelta : presentationTimeOffset;

    yield this.start('SegmentList', 1);
    yield* this.copy(
      attributes,
      (name) => !SPENT_ATTRIBUTES.has(name) && !(gainsTimeline && OFFSET_ATTRIBUTES.has(name)),
    );
    if (gainsTimeline) yield offset > 0n ? ` presentationTimeOffset="${offset}">` : '>';
    else yield fixedDuration === undefined ? '>' : ` duration="${fixedDuration}">`;
    yield* this.child('Initialization', children.get('Initialization'));
    yield* this.child('RepresentationIndex', sharedIndex ?? children.get('RepresentationIndex'));
    yield* this.child('FailoverContent', children.get('FailoverContent'));
    if (template.timeline || gainsTimeline) yield* this.timeline(gainsTimeline ? offset + eptDelta : 0n);
    yield* this.child('BitstreamSwitching', children.get('BitstreamSwitching'));
    yield* this.segmentUrls(media, indexPerSegment ? index : undefined);
    yield this.end('SegmentList', 1);
  }

  private *child(role: Role, child: TemplateChild | undefined): Markup {
    if (!child) return;
    const { attributes, content } = child;
    // The standard takes `sourceURL` literally, but within a template players fill it in.
    const url = this.pattern(attributes.get('sourceURL'))?.fill();
    yield this.start(role, 2);
    if (url && isFileRole(role)) {
      const piece = this.emptyPiece();
      addLink(piece, ' sourceURL="', url, this.target(FILE_ELEMENTS[role].kind));
      yield* [piece, '"'];
    }
    yield* this.copy(attributes, (name) => name !== 'sourceURL');
    yield content ? '>' : '/>';
    if (!content) return;
    yield { text: content, copies: 'content', line: this.expansion.template.line };
    yield `</${this.name(role)}>`;
  }

  /** One `S` for each segment and no `r`: dash.js pairs the nth SegmentURL with the nth `S`, repeats or not. */
  private *timeline(shift: bigint): Markup {
    const start = this.start('S', 3);
    let expectedTime: bigint | undefined;
    let text = `${this.start('SegmentTimeline', 2)}>`;
    for (const { time, duration, count } of this.expansion.segments.runs()) {
      const end = ` d="${duration}"/>`;
      const usual = start + end;
      for (let index = 0, last = Number(count); index < last; index++) {
        text += index === 0 && time !== expectedTime ? `${start} t="${time + shift}"${end}` : usual;
        if (text.length < PIECE_LENGTH) continue;
        yield text;
        text = '';
      }
      expectedTime = time + count * duration;
    }
    yield text + this.end('SegmentTimeline', 2);
  }

  private *segmentUrls(media: UrlPattern, index: UrlPattern | undefined): Markup {
    const start = `${this.start('SegmentURL', 2)} media="`;
    const { template, segments, bases } = this.expansion;
    const element = { start, end: '"/>', line: template.line, bases };
    if (!index && SegmentRuns.canWrite(element, media, segments)) {
      yield* new SegmentRuns(element, media, this.budget).pieces(segments);
      return;
    }
    const [mediaTarget, indexTarget] = [this.target(Kind.segment), this.target(Kind.other)];
    let piece = this.emptyPiece();
    for (const segment of segments) {
      addLink(piece, start, media.fill(segment), mediaTarget);
      if (index) addLink(piece, '" index="', index.fill(segment), indexTarget);
      piece.text += element.end;
      if (piece.text.length < PIECE_LENGTH && piece.links.length < MOST_LINKS_IN_PIECE) continue;
      yield piece;
      piece = this.emptyPiece();
    }
    yield piece;
  }

  private mediaPattern(): UrlPattern {
    const { template, segments } = this.expansion;
    const { line } = template;
    const media = this.pattern(template.attributes.get('media'));
    if (!media || !(media.uses('number') || media.uses('time') || media.fill())) {
      throw new LinksealError('syntax', 'this SegmentTemplate names no segments; give it a media attribute', { line });
    }
    if (media.uses('time') && !template.timeline && segments.presentationTimeOffset > 0n) {
      const reason = 'players disagree on $Time$ with a presentationTimeOffset and no SegmentTimeline; add a timeline';
      throw new LinksealError('unsupported', reason, { line });
    }
    return media;
  }

  private pattern(attribute: Attribute | undefined): UrlPattern | undefined {
    const { template, representation } = this.expansion;
    return patternOf(attribute, representation, template.line, this.charset);
  }

  private emptyPiece(): LinkedPiece {
    return { text: '', links: [], line: this.expansion.template.line };
  }

  private target(kind: Kind): LinkTarget {
    return { kind, bases: () => this.expansion.bases };
  }

  /** A declaration of our own prefix is left out, as it could move the list to another namespace. */
  private *copy(attributes: ReadonlyMap<string, Attribute>, isWanted: (name: string) => boolean): Markup {
    const { prefix, template } = this.expansion;
    for (const { name, raw, delimiter } of attributes.values()) {
      if (!isWanted(name) || declaredPrefix(name) === prefix) continue;
      const text = ` ${name}=${delimiter}${raw}${delimiter}`;
      yield mayHoldLink(name) ? { text, copies: 'attribute', line: template.line } : text;
    }
  }

  private start(role: Role, depth: number): string {
    return `${this.expansion.layout.margin(depth)}<${this.name(role)}`;
  }

  private end(role: Role, depth: number): string {
    return `${this.expansion.layout.margin(depth)}</${this.name(role)}>`;
  }

  private name(role: Role): string {
    const { prefix } = this.expansion;
    return prefix ? `${prefix}:${role}` : role;
  }
}
