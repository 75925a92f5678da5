/**
 * An entry's date as the archive holds it. A `Date` cannot carry it over: the DOS fields are the wall clock of
 * whoever made the archive, and may name an hour that does not exist in our time zone.
 */
export interface Timestamp {
  readonly dosDate: number;
  readonly dosTime: number;
  readonly unixSeconds: number | undefined;
}

const DOS_YEARS = { first: 1980, last: 2107 };

export function dosYear(dosDate: number): number {
  return DOS_YEARS.first + (dosDate >> 9);
}

/** Like unzip, takes the DOS fields as local time when there is nothing better. */
export function dateOf({ dosDate, dosTime, unixSeconds }: Timestamp): Date {
  if (unixSeconds !== undefined) return new Date(unixSeconds * 1000);
  const [month, day] = [((dosDate >> 5) & 0x0f) - 1, dosDate & 0x1f];
  return new Date(dosYear(dosDate), month, day, dosTime >> 11, (dosTime >> 5) & 0x3f, (dosTime & 0x1f) * 2);
}

/** The DOS fields get the local time, or the nearest that they can hold. */
export function timestampOf(date: Date): Timestamp {
  const [earliest, latest] = [new Date(DOS_YEARS.first, 0, 1), new Date(DOS_YEARS.last, 11, 31, 23, 59, 58)];
  const local = date < earliest ? earliest : date > latest ? latest : date;
  return {
    dosDate: ((local.getFullYear() - DOS_YEARS.first) << 9) | ((local.getMonth() + 1) << 5) | local.getDate(),
    dosTime: (local.getHours() << 11) | (local.getMinutes() << 5) | (local.getSeconds() >> 1),
    unixSeconds: Math.floor(date.getTime() / 1000),
  };
}
