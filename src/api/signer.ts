import { explainUrl } from '../explain/explain.js';
import type { SignerOptions } from '../options/types.js';
import { Context } from './context.js';
import { rewriteFiles, verifyFiles, watchFiles } from './files.js';
import { rewriteText, signStream, verifyText } from './texts.js';
import type { Signer } from './types.js';
import { signUrl, urlText, verifyUrl } from './urls.js';

/** Makes a signer. Its options are checked at once, and are the defaults of every call. */
export function createSigner(options: SignerOptions): Signer {
  return signerFor(new Context(options ?? {}));
}

/** @internal */
export function signerFor(context: Context): Signer {
  const guard = <Result>(work: () => Result): Result => context.guard(work);
  return {
    signUrl: (url, options = {}) => guard(() => signUrl(context, url, options)),
    verifyUrl: (url, options = {}) => guard(() => verifyUrl(context, url, options)),
    explainUrl: (url, options = {}) => guard(() => explainUrl(urlText(url), context.settingsFor('verify', options))),
    signText: (text, options = {}) => guard(() => rewriteText(context, 'sign', text, options)),
    verifyText: (text, options = {}) => guard(() => verifyText(context, text, options)),
    stripText: (text, options = {}) => guard(() => rewriteText(context, 'strip', text, options)),
    signStream: (options = {}) => guard(() => signStream(context, options)),
    signFiles: (inputs, options = {}) => guard(() => rewriteFiles(context, 'sign', inputs, options)),
    verifyFiles: (inputs, options = {}) => guard(() => verifyFiles(context, inputs, options)),
    stripFiles: (inputs, options = {}) => guard(() => rewriteFiles(context, 'strip', inputs, options)),
    watchFiles: (inputs, options) => guard(() => watchFiles(context, inputs, options)),
  };
}
