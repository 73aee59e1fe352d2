// Formatting and small arithmetic.

const FIXED = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const EXACT = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });

/**
 * A value as people read it.
 * @param {Plain | undefined} value
 */
export function readable(value) {
  if (typeof value !== "number") return value ?? "–";
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(1);
  return (Math.abs(value) < 1 ? SMALL : FIXED).format(value + 0);
}

/**
 * A number with all its digits, but without the noise of binary fractions.
 * @param {number} value
 */
export function exactly(value) {
  return EXACT.format(value + 0);
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${readable(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * A length of time in its two largest units.
 * @param {number} seconds
 */
export function lasting(seconds) {
  if (seconds < 59.95) return `${readable(seconds < 1 ? seconds : Math.round(seconds * 10) / 10)} s`;
  /** @type {[number, string, number, string]} */
  const [small, smallName, ratio, largeName] = seconds < 3599.5
    ? [1, "s", 60, "min"]
    : seconds < 86370
    ? [60, "min", 60, "h"]
    : [3600, "h", 24, "d"];
  const count = Math.round(seconds / small);
  const rest = count % ratio;
  return `${readable((count - rest) / ratio)} ${largeName}${rest ? ` ${rest} ${smallName}` : ""}`;
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * The least and greatest finite value, or 0 and 1.
 * @param {Iterable<number | null>} values
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [0, 1];
}

/**
 * The first position in `from..to` that passes a test which, once passed, stays passed.
 * @param {number} from
 * @param {number} to
 * @param {(position: number) => boolean} passes
 */
export function firstThat(from, to, passes) {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (passes(middle)) to = middle;
    else from = middle + 1;
  }
  return from;
}

/**
 * About `count` round values within `low..=high`.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export function roundTicks(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  if (!(rough > 0)) return [low];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}
