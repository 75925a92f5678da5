// Headings and attribute names that speak of a lifetime. They only draw a warning, and are never read unasked.

export type LifetimeKind = 'expires' | 'ttl';

const LONGEST_NAME = 100;
const words = (...patterns: string[]): RegExp => new RegExp(`(^| )(${patterns.join('|')})( |$)`);

const TTL = words(
  'ttl(s|secs?|seconds|ms)?|time to live|life ?(time|span)|max ?age|(expires?|expiry) ?(in|after)|valid for',
);
const END = words(
  '(expires?|expiry|expiration|exp) ?(at|on|date|ts|timestamp|datetime|utc)|expired (at|on|date|time)',
  '(valid|available|good|active) ?(until|till?|to|thru|through)|not ?(valid )?after|end of validity|(valid|validity) end',
  'ablauf(datum|zeitpunkt)|verfall(sdatum)?|g(u|ue)ltig bis|lauft ab|(valable|valide) jusqu|valid[oa] (hasta|ate|fino)',
  'vervaldatum|verloopdatum|geldig tot|wazn[ey] do|giltig till|utgangsdatum|son kullanma|деиствует до|деиствител\\S+ до',
);
const EITHER = words(
  'expires?|expiry|expiration|expiretime|expirytime|expirationtime|validity',
  'ablauf(zeit)?|g(u|ue)ltigkeit(sdauer)?|lebensdauer|validite|duree de vie|echeance',
  'caducidad|caduca|vencimiento|vencimento|vence|expiracion|expiracao|expira|vigencia|validez|validade|scadenza|validita',
  'geldigheid|waznosci|wygasa|gecerlilik|kedaluwarsa|het han|срок деиствия|истекает|истечения|время жизни',
);
const EAST_ASIAN =
  /[过過到]期|失效|有效(期|时|時|天|至|日|秒)|截止(日|时|時)|生存[时時]间?|存活|有効期|期限|失効|만료|유효 ?기[간한]/;
/** A flag or a remark about expiry holds no lifetime. */
const FLAG =
  /^(is|has|never|no|auto|can) |(^| )(flag|status|state|reason|note|notes|policy|type|notified|url|link)$|是否|已[过過到失]|状态|狀態|原因/;
const UNIT = words('s|secs?|seconds?|ms|mins?|minutes?|h|hours?|days?|period|duration');
const YES_OR_NO = /^(true|false|yes|no|y|n|是|否)$/i;
/** A date, or a number too large for a TTL. */
const INSTANT = /\d[-/.]\d+[-/.]\d|\d年|^\d{8}$|^\d{10,}$|\d{4}.*[a-z]{3}|[a-z]{3}.*\d{4}/i;

/** The kind of lifetime that a name stands for, if any. Some of its values settle a name that could be either. */
export function lifetimeKindOf(name: string, values: readonly string[]): LifetimeKind | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const plain = wordsOf(name);
  const filled = values.filter((value) => value !== '').map((value) => value.slice(0, LONGEST_NAME));
  if (FLAG.test(plain) || (filled.length > 0 && filled.every((value) => YES_OR_NO.test(value)))) return undefined;
  if (END.test(plain)) return 'expires';
  if (TTL.test(plain)) return /^life ?time (?!s|in |min|h|d)/.test(plain) ? undefined : 'ttl';
  const hasInstants = filled.some((value) => INSTANT.test(value));
  // `exp` can be short for an experiment too.
  if (plain === 'exp') return hasInstants ? 'expires' : undefined;
  if (!EITHER.test(plain) && !EAST_ASIAN.test(plain)) return undefined;
  if (hasInstants) return 'expires';
  return filled.some((value) => /^\d/.test(value)) || UNIT.test(plain) ? 'ttl' : 'expires';
}

/** In lower case, without accents, with a space between words however they were joined. */
function wordsOf(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .normalize('NFC')
    .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, ' ')
    .toLowerCase()
    .replace(/\P{L}+/gu, ' ')
    .trim();
}
