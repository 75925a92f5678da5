// Only type-checked, against the installed package.
import type { Transform } from 'node:stream';
import { createSigner, type ErrorCode, LinksealError, type SignerOptions, type Summary } from 'linkseal';

const options: SignerOptions = { scheme: 'alibaba-a', key: 'key', ttl: '2h' };
const signer = createSigner(options);
const verdict = signer.verifyUrl(signer.signUrl('https://cdn.example.com/a.mp4', { ttl: 600 }));

export const outcome: Date | ErrorCode = verdict.ok ? verdict.expires : verdict.code;
export const text: string = signer.signText('', { format: 'hls', previous: '' });
export const stream: Transform = signer.signStream({ format: 'csv' });
export const summary: Promise<Summary> = signer.signFiles(['library'], { out: 'signed', jobs: 2 });
export const codeOf = (error: unknown): ErrorCode | undefined =>
  error instanceof LinksealError ? error.code : undefined;

// @ts-expect-error: no such scheme
createSigner({ scheme: 'wowza' });
// @ts-expect-error: no such option
signer.signUrl('', { tll: 600 });
