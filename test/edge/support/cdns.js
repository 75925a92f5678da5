import { generateKeyPairSync, randomBytes } from 'node:crypto';

function cloudFront(name, type, options) {
  const { privateKey, publicKey } = generateKeyPairSync(type, options);
  return {
    name,
    scheme: 'cloudfront',
    keyId: 'KEDGETEST',
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    publicKey: publicKey.export({ type: 'spki', format: 'pem' }),
  };
}

// The keys are made anew for each run.
export const CLOUDFRONT_RSA = cloudFront('CloudFront with RSA', 'rsa', { modulusLength: 2048 });
export const CLOUDFRONT_ECDSA = cloudFront('CloudFront with ECDSA', 'ec', { namedCurve: 'P-256' });
export const AKAMAI = { name: 'Akamai', scheme: 'akamai', key: randomBytes(32).toString('hex') };
export const GOOGLE = {
  name: 'Google Cloud CDN',
  scheme: 'google-cdn',
  keyId: 'edge-test',
  key: `${randomBytes(16).toString('base64url')}==`,
};

export const CDNS = [CLOUDFRONT_RSA, CLOUDFRONT_ECDSA, AKAMAI, GOOGLE];
