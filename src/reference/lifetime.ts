import { KIND_NAMES, Kind, kindOfPath } from '../links/kind.js';
import { type LifetimeSettings, matcherOf, type Rule } from '../links/lifetime.js';

/** The first rule that matches a link of this kind and path. */
export function ruleFor(kind: Kind, path: string, { rules }: LifetimeSettings): Rule | undefined {
  return rules.find((rule) => {
    const matcher = matcherOf(rule);
    if ('kind' in matcher) return rule.pattern === `kind:${KIND_NAMES[kind === Kind.entry ? kindOfPath(path) : kind]}`;
    const subject = Buffer.from(path.slice(matcher.isForPath ? 1 : path.lastIndexOf('/') + 1));
    return matcher.glob.matches(matcher.glob.advance(matcher.glob.start, subject, 0, subject.length));
  });
}

/** When a link that has no lifetime of its own dies. */
export function usualExpiry(kind: Kind, path: string, lifetime: LifetimeSettings, now: number): number {
  const rule = ruleFor(kind, path, lifetime);
  return rule ? now + rule.ttl : (lifetime.expires ?? now + lifetime.ttl);
}
