import { requireBundle } from './bundles.js';

requireBundle('./services.cjs', 'thread');
