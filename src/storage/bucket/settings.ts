/** An access key for a bucket. The providers of the AWS SDK give this shape. */
export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
  /** The provider is asked again shortly before this time. */
  expiration?: Date | undefined;
}

export type CredentialProvider = (place: { store: 's3' | 'oss'; bucket: string }) => Credentials | Promise<Credentials>;

/** A run's checked options for buckets. What they leave open, the environment says. */
export interface BucketSettings {
  readonly endpoint: string | undefined;
  readonly addressing: 'path' | 'virtual' | undefined;
  readonly credentials: CredentialProvider | undefined;
  readonly cacheControl: string | undefined;
  /** The seconds that a connection may be silent for. */
  readonly timeout: number;
}
