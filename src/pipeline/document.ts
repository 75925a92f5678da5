import type { FormatName } from '../formats/names.js';
import { SCANNERS } from '../formats/registry.js';
import type { ScanContext, Scanner } from '../formats/scanner.js';
import { kernel } from '../kernel/memory.js';
import type { Location } from '../links/reference.js';
import { Resolver } from '../links/resolver.js';
import type { Charset } from '../text/charset.js';
import type { Job } from './job.js';
import type { Ledger } from './ledger.js';
import { Pass } from './pass.js';
import { Splicer } from './splice.js';
import { Stencils } from './stencils.js';
import { createStep, type Published } from './steps.js';

/** What is known of a document before it is read. Plain data. */
export interface DocumentInfo {
  /** What messages call it, if it has a name at all. */
  readonly file: string | undefined;
  /** Its public URL. */
  readonly location: Location;
  readonly imports: ScanContext['imports'];
  readonly published?: Published | undefined;
}

export function createResolver(
  { command, settings, schemes, hosts }: Job,
  location: Location,
  charset: Charset,
  allowsRtmp = false,
): Resolver {
  const absolute = settings.absolute && command === 'sign';
  const needsPath = command !== 'strip' || schemes.some((scheme) => scheme.hasPathTokens);
  return new Resolver(location, { hosts, absolute, needsPath, allowsRtmp }, charset);
}

/** Puts together the pass that does the job's command on one document. */
export function createPass(
  job: Job,
  { location, imports, published }: DocumentInfo,
  format: FormatName,
  charset: Charset,
  ledger: Ledger,
): { pass: Pass; scanner: Scanner } {
  const { command, settings, schemes } = job;
  const { catalog, defined, literalPaths } = settings;
  const scanner = SCANNERS[format]({
    purpose: command,
    charset,
    catalog,
    basePath: location.path ?? '',
    literalPaths,
    defined,
    imports,
  });
  const folder = location.path?.slice(0, location.path.lastIndexOf('/') + 1);
  const pass = new Pass({
    scanner,
    resolver: createResolver(job, location, charset),
    schemes,
    step: createStep(command, settings, published),
    stencils: kernel.shortcuts && new Stencils(kernel.shortcuts, charset, published ? [] : job.shelf, folder),
    splicer: command === 'verify' ? undefined : new Splicer(charset),
    ledger,
  });
  return { pass, scanner };
}
