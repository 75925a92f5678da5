export { createSigner } from './api/signer.js';
export type { Signer, Verdict } from './api/types.js';
export { type ErrorCode, LinksealError, type Problem } from './errors.js';
export type { Explanation } from './explain/explain.js';
export type { SignerOptions } from './options/types.js';
export type { Summary } from './pipeline/summary.js';
export type { Warning, WarningCode } from './warnings.js';
