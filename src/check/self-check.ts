import { LinksealError, type Place } from '../errors.js';

export function selfCheckFailure(finding: string, place: Place): LinksealError {
  const message = `the output failed re-verification: ${finding}; please report this, with the input`;
  return new LinksealError('self-check', message, place);
}
