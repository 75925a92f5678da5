import { LinksealError } from '../errors.js';

const LONGEST_PEM = 16 * 1024;

/**
 * The keys in a text of PEM blocks, each as OpenSSL writes it. Stores of secrets often turn a line break into `\n` or
 * a space.
 */
export function readPems(text: string, file?: string): string[] {
  const refusal = (message: string): LinksealError => new LinksealError('no-key', message, { file });
  const blocks = text
    .replace(/\\[rn]/g, '\n')
    .split('-----BEGIN ')
    .slice(1);
  // `openssl ecparam -genkey` writes the curve's name before the key.
  const keys = blocks.filter((block) => !block.startsWith('EC PARAMETERS'));
  if (keys.length === 0) throw refusal('the PEM holds no key; give the file with the private key');
  return keys.map((block) => {
    if (/^ENCRYPTED|Proc-Type:/.test(block)) {
      throw refusal('the PEM has a passphrase; take it off with "openssl pkey -in OLD -out NEW"');
    }
    const [, label, body] =
      /^([A-Z\d ]+)-----([\sA-Za-z\d+/=]+)-----END \1-----/.exec(block.slice(0, LONGEST_PEM)) ?? [];
    if (body === undefined)
      throw refusal('the PEM is cut short or damaged; give all of it, with its first and last lines');
    return `-----BEGIN ${label}-----\n${body.replace(/\s/g, '').replace(/.{1,64}/g, '$&\n')}-----END ${label}-----`;
  });
}
