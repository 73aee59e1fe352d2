// Times as a Gantt chart shows them. Dates are the plant's own wall clock, so all arithmetic is in UTC.

import { exactly, lasting, roundTicks } from "../numbers.js";

const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DAY = 86400;
const TICK_SECONDS = [
  1,
  5,
  15,
  30,
  60,
  300,
  900,
  1800,
  3600,
  7200,
  10800,
  21600,
  43200,
  DAY,
  2 * DAY,
  7 * DAY,
  14 * DAY,
];
/** 5 January 1970, so that weekly ticks fall on Mondays. */
const A_MONDAY = 4 * DAY;

/**
 * Seconds since 1970 of a date written without a zone, or NaN.
 * @param {string} text
 */
export function secondsOfDate(text) {
  return Date.parse(`${text.includes("T") ? text : `${text}T00:00`}Z`) / 1000;
}

/**
 * The date at a time; null if the clock has no dates or the time is beyond any calendar.
 * @param {ClockData} clock
 * @param {number} time
 */
export function dateAt({ start, unit_seconds }, time) {
  if (!start || !unit_seconds) return null;
  const date = new Date(Math.round((secondsOfDate(start) + time * unit_seconds) * 1000));
  return date.getUTCFullYear() >= 1000 && date.getUTCFullYear() <= 9999 ? date : null;
}

/** @param {Date} date */
function dayText(date) {
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

/** @param {Date} date */
function hourText(date) {
  return date.toISOString().slice(11, date.getUTCSeconds() ? 19 : 16);
}

/** @param {ClockData} clock @param {number} time */
export function instantText(clock, time) {
  const date = dateAt(clock, time);
  return date
    ? `${dayText(date)} ${date.getUTCFullYear()}, ${hourText(date)}`
    : `${exactly(time)} ${clock.unit}`.trim();
}

/** @param {ClockData} clock @param {number} from @param {number} to */
export function lengthText({ unit, unit_seconds }, from, to) {
  const length = Number((to - from).toPrecision(12));
  return unit_seconds ? lasting(length * unit_seconds) : `${exactly(length)} ${unit}`.trim();
}

/**
 * At most about `count` labelled times within `from..=to`.
 * @param {ClockData} clock
 * @param {number} from
 * @param {number} to
 * @param {number} count
 * @returns {{time: number, label: string, major: boolean}[]}
 */
export function timeTicks(clock, from, to, count) {
  const [first, last] = [dateAt(clock, from), dateAt(clock, to)];
  if (!first || !last) return roundTicks(from, to, count).map((time) => ({ time, label: exactly(time), major: false }));
  const [low, high] = [first.getTime() / 1000, last.getTime() / 1000];
  const step = TICK_SECONDS.find((seconds) => seconds * count >= high - low);
  /** @param {number} seconds */
  const timeOf = (seconds) => (seconds - secondsOfDate(String(clock.start))) / Number(clock.unit_seconds);
  const ticks = [];
  if (step) {
    for (let at = Math.ceil((low - A_MONDAY) / step) * step + A_MONDAY; at <= high; at += step) {
      const [date, major] = [new Date(at * 1000), at % DAY === 0];
      ticks.push({ time: timeOf(at), label: major ? dayText(date) : hourText(date), major });
    }
    // Within a day, the first tick says which day it is.
    if (ticks.length > 1 && !ticks.some((tick) => tick.major)) {
      ticks[0].label = `${dayText(first)}, ${ticks[0].label}`;
      ticks[1].label = "";
    }
    return ticks;
  }
  const months = Math.ceil((high - low) / (30 * DAY) / count);
  const opening = Math.floor((first.getUTCFullYear() * 12 + first.getUTCMonth()) / months) * months;
  for (let month = opening;; month += months) {
    const year = Math.floor(month / 12);
    const at = Date.UTC(year, month % 12) / 1000;
    if (!(at <= high)) return ticks;
    if (at >= low) ticks.push({ time: timeOf(at), label: `${MONTHS[month % 12]} ${year}`, major: month % 12 === 0 });
  }
}
