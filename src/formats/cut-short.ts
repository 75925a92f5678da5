import { isMediaName } from './media-names.js';
import type { LinkSink, ScanContext } from './scanner.js';

/** Warns that a playlist is cut short, unless the run only strips tokens. Returns whether it did. */
export function warnOfCut(sign: string, line: number, { purpose }: ScanContext, sink: LinkSink): boolean {
  if (purpose === 'strip') return false;
  sink.warn('cut-short', `the playlist seems cut short: ${sign}; check that it was written or copied to its end`, line);
  return true;
}

/** Whether a last link, which has no line end after it, stops before its name does. `model` is an earlier link. */
export function endsInsideName(link: string, model: string): boolean {
  if (/[?#$|]/.test(link) || isMediaName(link)) return false;
  if (/^https?(:\/{0,2})?$|[^./]\.(m|m3|mp|m4|t|fl|aa|we|web)?$/i.test(link) && !/^[^/]*\/\/[^/]+[^/.]$/.test(link))
    return true;
  const [shape, modelShape] = [link, model.split('?', 1)[0]!].map((text) => text.replace(/\d+/g, '0'));
  return isMediaName(model.split('?', 1)[0]!) && modelShape!.startsWith(shape!);
}
