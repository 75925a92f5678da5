import { NO_COLUMN } from '../../formats/csv/layout.js';
import type { LinkList } from './link-list.js';
import type { Package } from './package.js';

/** Comments, pictures and shapes, and the copies of cells that charts, pivot tables and other workbooks leave. */
const MAY_HOLD_LINKS = /(comments?\d*|drawings|charts|pivotCache|richData|externalLinks)[./].*(xml|rels)$/i;
const URL = /https?:\/\/[^\s"'<>]{1,200}/gi;
const LONGEST_URL = 210;
const NAMESPACE = /^https?:\/\/(schemas\.|purl\.o|www\.w3\.org|www\.wps\.cn|openoffice\.org|customooxmlschemas\.)/i;
const MOST_IN_A_PART = 1000;

/** Hands the URLs outside sheets to the search for missed links. */
export async function searchOtherParts({ parts }: Package, links: LinkList): Promise<void> {
  for (const part of parts.filter(({ name }) => MAY_HOLD_LINKS.test(name.slice(0, 200)))) {
    const urls = new Set<string>();
    const search = (text: string, before: number): void => {
      for (const { 0: url, index } of text.matchAll(URL)) {
        if (index < before && urls.size < MOST_IN_A_PART && !NAMESPACE.test(url)) urls.add(url);
      }
    };
    let rest = '';
    for await (const chunk of part.read()) {
      const text = rest + chunk.toString('latin1');
      search(text, text.length - LONGEST_URL);
      rest = text.slice(-LONGEST_URL);
    }
    search(rest, rest.length);
    links.enter({ name: part.name, ttlColumn: NO_COLUMN, expiresColumn: NO_COLUMN });
    for (const url of urls) links.add('text', Buffer.from(url, 'latin1').toString(), 0, 0);
    links.flush();
  }
}
