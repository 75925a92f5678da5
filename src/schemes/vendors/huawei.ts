// Huawei Cloud CDN's signing methods A, B and C1.

import type { Definition } from '../scheme.js';
import { typeA, typeB, typeC, withSha256 } from '../url-authentication.js';

export const HUAWEI = {
  'huawei-a': withSha256(typeA('auth_key')),
  'huawei-b': withSha256(typeB()),
  'huawei-c': withSha256(typeC('hex')),
} satisfies Record<string, Definition>;
