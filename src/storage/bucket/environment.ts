// The variables that each vendor's own tools read. The first that is set counts.

import type { BucketPath } from '../paths.js';

interface Variables {
  readonly endpoint: readonly string[];
  readonly region: readonly string[];
  /** The parts of one key must come from the same set. */
  readonly keys: readonly (readonly [id: string, secret: string, token: string])[];
}

export const VARIABLES: Readonly<Record<BucketPath['store'], Variables>> = {
  s3: {
    endpoint: ['AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL'],
    region: ['AWS_REGION', 'AWS_DEFAULT_REGION'],
    keys: [['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN']],
  },
  oss: {
    endpoint: ['OSS_ENDPOINT'],
    region: ['OSS_REGION', 'ALIBABA_CLOUD_REGION_ID'],
    keys: [
      ['OSS_ACCESS_KEY_ID', 'OSS_ACCESS_KEY_SECRET', 'OSS_SESSION_TOKEN'],
      ['ALIBABA_CLOUD_ACCESS_KEY_ID', 'ALIBABA_CLOUD_ACCESS_KEY_SECRET', 'ALIBABA_CLOUD_SECURITY_TOKEN'],
    ],
  },
};

export function variable(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

export function firstSet(variables: readonly string[]): { name: string; value: string } | undefined {
  const name = variables.find(variable);
  return name === undefined ? undefined : { name, value: variable(name)! };
}
