import type { Place } from './errors.js';

/** Stable names for what may be wrong without stopping a run. docs/errors.md explains each. */
export type WarningCode =
  // Links
  | 'missed-link'
  | 'not-a-link'
  | 'ambiguous-name'
  | 'placeholder-in-path'
  | 'url-in-text'
  | 'unknown-tag'
  | 'unknown-token'
  | 'old-token'
  | 'unsigned-playlist'
  // Lifetimes
  | 'unused-column'
  | 'unused-rule'
  | 'short-lifetime'
  | 'preview-of-segments'
  | 'wider-token'
  | 'expiry-not-kept'
  // Playlists
  | 'cut-short'
  | 'live-playlist'
  // Catalogs
  | 'extra-cells'
  | 'unreadable-heading'
  // DASH
  | 'template-expanded'
  | 'query-forwarded'
  | 'ambiguous-base'
  // Runs
  | 'not-read'
  | 'not-unpacked'
  | 'guessed-name'
  | 'nothing-signed'
  | 'odd-key'
  | 'not-repeatable'
  | 'still-watching'
  | 'unguarded'
  | 'nothing-requested';

/** `message` says what may be wrong, and what to do. */
export interface Warning extends Place {
  readonly code: WarningCode;
  readonly message: string;
}

export type Warn = (code: WarningCode, message: string, line?: number) => void;
