// Numbers and dates as text. A missing value is a dash.

export const MISSING = "–";
export const TOLERANCE = 1e-9;
export const MONEY_TOLERANCE = 1e-6;
export const LEAST_MONEY = 0.5; // less would be shown as 0
export const LEAST_SHARE = 0.0005; // less would be shown as 0%
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

export function numberFormat(options) {
  const format = new Intl.NumberFormat("en-US", { signDisplay: "negative", ...options });
  return (value) => (value == null ? MISSING : format.format(value).replace("-", "−"));
}

export const decimals = (least, most = least) => ({ minimumFractionDigits: least, maximumFractionDigits: most });
export const whole = numberFormat(decimals(0));
export const signed = numberFormat({ ...decimals(0), signDisplay: "exceptZero" });
export const twoPlaces = numberFormat(decimals(2));
export const onePlace = numberFormat(decimals(1));
export const amount = numberFormat(decimals(0, 2));
export const exactly = numberFormat(decimals(0, 6)); // of quantities, which have fractions for goods sold by weight
export const price = numberFormat(decimals(2, 6));
export const safetyDays = numberFormat(decimals(1, 2));
export const compact = numberFormat({ notation: "compact", maximumSignificantDigits: 4 });
export const percent = numberFormat({ style: "percent", ...decimals(0, 1) });
export const axisPercent = numberFormat({ style: "percent", ...decimals(0, 4) });
export const exactPercent = numberFormat({ style: "percent", ...decimals(2, 7) });

/** An estimate of a product's units, to its planning unit where that is finer than the usual format. */
export function estimated(units, { planning_unit: part }, usual = whole) {
  return part < 1 && units != null ? exactly(Math.round(units / part) * part) : usual(units);
}

export const sixPlaces = (value) => Number(value.toFixed(6));

/** How many of `size` the units are, without the error of binary fractions. */
export const timesOf = (units, size) => sixPlaces(units / size);

export const misses = (value, target) => value != null && target != null && value < target - TOLERANCE;

/** A share, rounded down to a hundredth of a point so that a miss never looks met, nor a met target missed. */
export function level(value, target) {
  if (value == null) return MISSING;
  const shown = Math.floor((value + TOLERANCE) * 1e4) / 1e4;
  return exactPercent(misses(shown, target) && !misses(value, target) ? target : shown);
}

export const points = (difference) => `${twoPlaces(100 * difference)} points`;

export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export const DAY_MS = 86400000;
export const dayNumber = (isoDate) => Date.parse(isoDate) / DAY_MS;

export const dateOf = (number) => new Date(number * DAY_MS).toISOString().slice(0, 10);

export function day(isoDate) {
  if (isoDate == null) return MISSING;
  const [year, month, dayOfMonth] = isoDate.slice(0, 10).split("-").map(Number);
  return `${dayOfMonth} ${MONTHS[month - 1]} ${year}`;
}

/** Says on which day, or from when to when, these sorted dates fall. */
export const during = (dates) =>
  dates[0] === dates.at(-1) ? `on ${day(dates[0])}` : `from ${day(dates[0])} to ${day(dates.at(-1))}`;

export function duration(days) {
  if (days == null) return MISSING;
  if (days < 365) return counted(Math.round(days), "day");
  return `${(days < 3650 ? onePlace : whole)(days / 365)} years`;
}

export const moment = (timestamp) => `${day(timestamp)}, ${timestamp.slice(11)} UTC`;

const MOST_NAMED = 3;

/** The first few names, and how many more there are. */
export const some = (names) =>
  names.slice(0, MOST_NAMED).join(", ") +
  (names.length > MOST_NAMED ? ` and ${whole(names.length - MOST_NAMED)} more` : "");
