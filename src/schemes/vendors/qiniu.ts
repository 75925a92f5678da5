// Qiniu's timestamp anti-leech.

import type { Definition } from '../scheme.js';
import { typeD } from '../url-authentication.js';

export const QINIU: Definition = { ...typeD('hex'), timeIsExpiry: true };
