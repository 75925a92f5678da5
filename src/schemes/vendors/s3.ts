// Presigned links of Amazon S3, and of the stores that speak its protocol.

import type { Definition } from '../scheme.js';
import { type Dialect, LIMITS, presignedForm, SECRET_KEY } from '../signature-v4.js';

export const DIALECT: Dialect = {
  algorithm: 'AWS4-HMAC-SHA256',
  keyPrefix: 'AWS4',
  service: 's3/aws4_request',
  names: {
    algorithm: 'X-Amz-Algorithm',
    credential: 'X-Amz-Credential',
    date: 'X-Amz-Date',
    expires: 'X-Amz-Expires',
    headers: 'X-Amz-SignedHeaders',
    sessionToken: 'X-Amz-Security-Token',
    signature: 'X-Amz-Signature',
  },
  headers: 'host',
  emptyValue: '=',
};

export const S3: Definition = {
  choices: ['keyId', 'region', 'sessionToken'],
  neededToSign: ['keyId', 'region'],
  timeIsExpiry: true,
  limits: LIMITS,
  keyForm: SECRET_KEY,
  describe: (setup) => ({ form: presignedForm(DIALECT, setup, '') }),
};
