// Volcengine VOD. Its CDN calls Type A's parameter `sign`.

import type { Definition } from '../scheme.js';
import { typeA, typeD, withSha256 } from '../url-authentication.js';

const keyRule = { pattern: /^[!-~]{6,128}$/, words: '6 to 128 letters, digits and punctuation marks' };

export const VOLCENGINE = {
  'volcengine-a': withSha256({ ...typeA('auth_key'), keyRule }),
  'volcengine-d': withSha256({ ...typeD('dec'), keyRule }),
} satisfies Record<string, Definition>;
