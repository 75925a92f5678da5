// Tells a scanner what the token of a link's CDN can do for a template, before the link is reported.

import { LinksealError } from '../errors.js';
import type { TemplateToken, TemplateTokens } from '../formats/scanner.js';
import { resolveBase } from '../links/base.js';
import { isHttp, type Location, resolveReference } from '../links/location.js';
import { DEFINITIONS, type Scheme } from '../schemes/registry.js';
import { hasFolderTokens } from '../schemes/scope.js';
import type { Job } from './job.js';

/** Nothing if no site has tokens for folders. */
export function templateTokensOf({ command, schemes, hosts }: Job, document: Location): TemplateTokens | undefined {
  const tokens = schemes.map((scheme) => tokenOf(scheme, command));
  if (tokens.every(({ opens }) => opens === 'link')) return undefined;
  return (link, bases) => {
    for (const chain of bases ?? [[]]) {
      try {
        const { protocol, host } = resolveReference(chain.reduce(resolveBase, document), link);
        const token = isHttp(protocol) && tokens[hosts.areNamed ? hosts.siteOf(host) : 0];
        if (token) return token;
      } catch (error) {
        // The resolve stage meets the same fault, and reports it with its line.
        if (!(error instanceof LinksealError)) throw error;
      }
    }
    return undefined;
  };
}

/** Only signing needs a scope: a token that is read says its own. */
function tokenOf(scheme: Scheme, command: Job['command']): TemplateToken {
  const { folderTokens, alwaysSignsQuery = false } = DEFINITIONS[scheme.name];
  const isForFolder = command === 'sign' ? hasFolderTokens(scheme) : folderTokens !== undefined;
  const opens = !isForFolder ? 'link' : scheme.opensDeeperFolders ? 'deeper folders' : 'own folder';
  return { scheme: scheme.name, opens, signsQuery: alwaysSignsQuery };
}
