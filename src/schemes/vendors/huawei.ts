// Huawei Cloud CDN's signing methods A, B and C1.

import type { Definition } from '../scheme.js';
import { typeA, typeB, typeC } from '../url-authentication.js';

export const HUAWEI = {
  'huawei-a': typeA('auth_key'),
  'huawei-b': typeB(),
  'huawei-c': typeC('hex'),
} satisfies Record<string, Definition>;
