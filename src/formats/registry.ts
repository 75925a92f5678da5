import { CatalogScanner } from './csv/catalog.js';
import { DashScanner } from './dash/scanner.js';
import { PlaylistScanner } from './hls/playlist.js';
import { JsonScanner } from './json/scanner.js';
import { UrlListScanner } from './lines.js';
import type { FormatName } from './names.js';
import { PlsScanner } from './pls.js';
import type { ScanContext, Scanner } from './scanner.js';
import { VttScanner } from './vtt.js';
import { XspfScanner } from './xspf.js';

export const SCANNERS: Readonly<Record<FormatName, (context: ScanContext) => Scanner>> = {
  hls: (context) => new PlaylistScanner(context, 'hls'),
  m3u: (context) => new PlaylistScanner(context, 'm3u'),
  pls: (context) => new PlsScanner(context),
  xspf: (context) => new XspfScanner(context),
  dash: (context) => new DashScanner(context),
  csv: (context) => new CatalogScanner(context),
  json: (context) => new JsonScanner(context),
  vtt: (context) => new VttScanner(context),
  lines: (context) => new UrlListScanner(context),
};
