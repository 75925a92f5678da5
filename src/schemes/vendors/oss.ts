// Presigned links of Alibaba Cloud OSS, signature V4.

import { LinksealError } from '../../errors.js';
import type { Definition } from '../scheme.js';
import { type Dialect, LIMITS, presignedForm, SECRET_KEY } from '../signature-v4.js';

export const DIALECT: Dialect = {
  algorithm: 'OSS4-HMAC-SHA256',
  keyPrefix: 'aliyun_v4',
  service: 'oss/aliyun_v4_request',
  names: {
    headers: 'x-oss-additional-headers',
    credential: 'x-oss-credential',
    date: 'x-oss-date',
    expires: 'x-oss-expires',
    algorithm: 'x-oss-signature-version',
    sessionToken: 'x-oss-security-token',
    signature: 'x-oss-signature',
  },
  headers: undefined,
  emptyValue: '',
};

export const OSS: Definition = {
  choices: ['keyId', 'region', 'bucket', 'sessionToken'],
  needed: ['bucket'],
  neededToSign: ['keyId', 'region'],
  timeIsExpiry: true,
  limits: LIMITS,
  keyForm: SECRET_KEY,
  describe(setup) {
    if (setup.region?.startsWith('oss-')) {
      throw new LinksealError('usage', '--region has no oss- in front of it in a signature; write it like cn-hangzhou');
    }
    return { form: presignedForm(DIALECT, setup, `/${setup.bucket}`) };
  },
};
