import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { createSigner } from '../../src/index.js';
import { NOW } from './oracle.js';

export const ORIGIN = 'https://cdn.example.com';

export function pemPair(type, options) {
  const { privateKey, publicKey } = generateKeyPairSync(type, options);
  return {
    privateKey: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    publicKey: publicKey.export({ type: 'spki', format: 'pem' }),
  };
}

export const RSA = pemPair('rsa', { modulusLength: 2048 });
export const ECDSA = pemPair('ec', { namedCurve: 'P-256' });

/** The least that each scheme needs to sign. Every key is made up. */
export const CDNS = {
  cloudfront: { key: RSA.privateKey, keyId: 'KDEMO' },
  akamai: { key: '00112233445566778899aabbccddeeff' },
  'google-cdn': { key: Buffer.from('sixteen-byte-key').toString('base64'), keyId: 'demo' },
  'google-media-cdn': { key: randomBytes(32).toString('base64url'), keyId: 'demo' },
  bunny: { key: 'made-up-bunny-key' },
  cloudflare: { key: 'made-up-cloudflare-key', edgeTtl: 3600 },
  fastly: { key: Buffer.from('made-up-fastly-key').toString('base64') },
  'tencent-vod': { key: 'madeUpTencentKey' },
  s3: { key: 'made-up-secret', keyId: 'MADEUP', region: 'eu-west-1' },
  oss: { key: 'made-up-secret', keyId: 'MADEUP', region: 'cn-hangzhou', bucket: 'demo-bucket' },
};

export const signerFor = (scheme, options) => createSigner({ scheme, now: NOW, ...CDNS[scheme], ...options });
