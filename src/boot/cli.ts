#!/usr/bin/env node
import { requireBundle } from './bundles.js';

requireBundle('./command.cjs', 'main');
