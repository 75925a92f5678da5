// Arithmetic of the Gregorian calendar, without Date objects.

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

const DAYS_BEFORE_MONTH = [0, 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const LEAP_DAYS_BEFORE_1970 = 477;

/** The days from 1970 to the start of a month. Month 13 is the next January. */
export function daysBefore(year: number, month: number): number {
  const lastFebruary = month > 2 ? year : year - 1;
  const centuries = (lastFebruary / 100) | 0;
  const leapDays = (lastFebruary >> 2) - centuries + (centuries >> 2) - LEAP_DAYS_BEFORE_1970;
  return (year - 1970) * 365 + leapDays + DAYS_BEFORE_MONTH[month]!;
}

export function isDate(year: number, month: number, day: number): boolean {
  if (month < 1 || month > 12 || day < 1) return false;
  return day <= 28 || day <= daysBefore(year, month + 1) - daysBefore(year, month);
}
