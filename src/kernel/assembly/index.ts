// The kernel, in AssemblyScript. kernel/kernel.ts says what each of these does.

export { indexOfName } from './attributes';
export { copy, equal, find, findByte } from './bytes';
export { readRows } from './catalog-rows';
export { readCells } from './cells';
export { addCharacter, putAsUtf8, unknownCharacter } from './characters';
export { addLinksToChecksums, addToChecksum, fingerprintLinks } from './checksums';
export { fillExpiries, nextObstructed, nextRefused, nextUnsampled, summarise } from './columns';
export { readCues } from './cues';
export { hashTexts, useAlgorithm } from './digests';
export { afterProtocol, endsInExtension, isOrdinaryEntry, isOrdinaryPath } from './entries';
export { parseJson } from './json';
export { habitsOfLink, unescapeLink } from './json-escapes';
export { endOfSeries, readSeries } from './json-series';
export { endOfLines, readLines } from './lines';
export { percentEncode } from './percent-encoding';
export { durationAt } from './playlist-tags';
export { namesToken, proveTokens, readTokens, removeTokens } from './read-tokens';
export { copyExpiries, giveBlanks, hasDueLink, keepUndue } from './renewal';
export { resolve } from './resolve';
export { writeSegments } from './segment-urls';
export { placeTokens, signLinks, stripLinks } from './sign';
export { escapeNewLinks, splice } from './splice';
export { findUrl, findUrlBetweenLinks, forgetForeignUrls, noteForeignUrl } from './sweep';
export { addKnownTtls, forgetTtls, rememberTtl, ttlAt } from './ttls';
export { unescapeAmpersands, unescapeRows } from './xml-escapes';
export { readItems } from './xml-items';
