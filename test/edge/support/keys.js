export const PRIMARY_KEY = 'primaryKey0123456789';
export const SECONDARY_KEY = 'secondaryKey01234567';
export const UNKNOWN_KEY = 'unknownKey0123456789';
