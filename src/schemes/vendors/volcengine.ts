// Volcengine VOD. Its CDN calls Type A's parameter `sign`.

import type { Definition } from '../scheme.js';
import { typeA, typeD } from '../url-authentication.js';

const keyRule = { pattern: /^[!-~]{6,128}$/, words: '6 to 128 letters, digits and punctuation marks' };

export const VOLCENGINE = {
  'volcengine-a': { ...typeA('auth_key'), keyRule },
  'volcengine-d': { ...typeD('dec'), keyRule },
} satisfies Record<string, Definition>;
