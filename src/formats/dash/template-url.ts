import { quote } from '../../errors.js';
import { firstIdentifier, linkOfTemplate } from '../../links/identifiers.js';
import { folderSchemeNames } from '../../schemes/registry.js';
import type { TemplateToken } from '../scanner.js';

/** Says why a template cannot carry a token, and how it could. */
export function noFolderToken(): string {
  return `a token covers one path; sign with --scope folder and a scheme that has tokens for folders (${folderSchemeNames()})`;
}

const PARTS = /^((?:[a-z][a-z\d+.-]*:)?\/\/[^/?#]*)?([^?#]*)([^#]*)/i;
const OF_REPRESENTATION = /\$(RepresentationID|Bandwidth[^$/]*)\$/;
/** An id that can lead out of the folder that the template puts it in, or end the path. */
const LEADS_ELSEWHERE = /^$|^[/.]|\/\.|[?#\\]|:\/|%2e/i;

/** One URL of a SegmentTemplate, and where its identifiers stand. */
export class TemplateUrl {
  readonly link: string;
  /** Each `$` is doubled, or part of an identifier. */
  readonly isWellFormed: boolean;
  private readonly origin: string;
  private readonly folder: string;
  private readonly query: string;
  /** The parts that differ from one Representation to the next. */
  private readonly varies: Readonly<Record<'origin' | 'folder' | 'query' | 'byId', boolean>>;
  private readonly hasDotSegments: boolean;

  constructor(readonly source: string) {
    const link = linkOfTemplate(source);
    this.link = link ?? source;
    this.isWellFormed = link !== undefined;
    const [, origin = '', path = '', query = ''] = PARTS.exec(this.link)!;
    this.origin = origin;
    this.folder = path.slice(0, path.lastIndexOf('/') + 1);
    this.query = query;
    this.hasDotSegments = path.includes('/..', firstIdentifier(path));
    this.varies = {
      origin: OF_REPRESENTATION.test(origin),
      folder: OF_REPRESENTATION.test(this.folder),
      query: OF_REPRESENTATION.test(query),
      byId: path.includes('$RepresentationID$'),
    };
  }

  get hasIdentifiers(): boolean {
    return firstIdentifier(this.link) >= 0;
  }

  /** No BaseURL bears on it. */
  get isFull(): boolean {
    return /^[a-z]/i.test(this.origin);
  }

  /** Whether one token for the fixed part might miss this Representation's URLs, so that its values must be filled in. */
  needsValues(id: string, token: TemplateToken | undefined): boolean {
    const { varies } = this;
    const isOneFolder = token?.opens === 'own folder';
    const idMoves = LEADS_ELSEWHERE.test(id) || (id.includes('/') && (isOneFolder || this.hasDotSegments));
    return (
      varies.origin ||
      (varies.byId && idMoves) ||
      (varies.folder && isOneFolder) ||
      (varies.query && token?.signsQuery === true)
    );
  }

  /** Why no such token can cover all that it stands for, with the remedy. */
  obstacleTo({ scheme, opens, signsQuery }: TemplateToken): string | undefined {
    if (opens === 'link') return noFolderToken();
    const misplaced = (place: string, reason: string): string =>
      `${quote(this.link.replace(/[?#].*/s, ''))} has an identifier in ${place}, ${reason}; move it into the file's name`;
    if (firstIdentifier(this.origin) >= 0) return misplaced('its host', 'and a token is for one');
    if (opens === 'own folder' && firstIdentifier(this.folder) >= 0) {
      return misplaced('a folder', `and a token of ${scheme} opens one`);
    }
    return signsQuery && firstIdentifier(this.query) >= 0 ? misplaced('its query', `which ${scheme} signs`) : undefined;
  }
}
