// SVG charts: two labelled axes, and lines, bands, dots and bars between them.

import { html, svg } from "./elements.js";
import { compact, day, DAY_MS, dayNumber, TOLERANCE } from "./format.js";

const MARGIN = { left: 62, right: 22, top: 12, bottom: 44 };
const [HEIGHT, NARROW, USUAL, WIDE] = [260, 340, 520, 1000]; // in the picture's own units
const WIDE_WINDOW = 900;

/** An axis over `values`, widened to round numbers. */
export function numberAxis(label, values, format = compact, steps = 5) {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  if (high - low < TOLERANCE) [low, high] = low > 0 ? [low * 0.99, high] : [low, low + 1];
  const rough = (high - low) / steps;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough - TOLERANCE * power);
  const [first, last] = [Math.floor(low / step + TOLERANCE), Math.ceil(high / step - TOLERANCE)];
  const ticks = Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
  return { label, low: first * step, high: last * step, ticks: ticks.map((at) => [at, format(at)]) };
}

/** An axis of logarithms, from 1 to the power of ten that covers `largest`. */
export function logAxis(label, largest) {
  const high = Math.max(1, Math.ceil(Math.log10(largest)));
  return { label, low: 0, high, ticks: Array.from({ length: high + 1 }, (_, power) => [power, compact(10 ** power)]) };
}

/** An axis of day numbers, ticked at the starts of months, or at its ends if it is short. */
export function dateAxis(label, firstDate, lastDate) {
  const low = dayNumber(firstDate);
  const high = Math.max(dayNumber(lastDate), low + 1);
  const months = Math.ceil((high - low) / 30.5 / 4);
  const every = [1, 2, 3, 6].find((step) => step >= months) ?? 12 * Math.ceil(months / 12);
  const ticks = [];
  for (let month = 0; ; month += every) {
    const start = new Date(Date.UTC(Number(firstDate.slice(0, 4)), month, 1));
    if (start / DAY_MS > high) break;
    if (start / DAY_MS >= low) ticks.push([start / DAY_MS, day(start.toISOString()).slice(2)]);
  }
  const ends = [firstDate, lastDate].map((date) => [dayNumber(date), day(date).slice(0, -5)]);
  return { label, low, high, ticks: ticks.length >= 2 ? ticks : ends };
}

/** Draws a chart. `draw(pen)` returns the marks. `legend` is a list of [classes, text]. */
export function chart({ x, y, description, legend = [], wide = false, small = false }, draw) {
  const width = small || innerWidth < USUAL ? NARROW : wide && innerWidth > WIDE_WINDOW ? WIDE : USUAL;
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, HEIGHT - MARGIN.bottom];
  const scale = (axis, from, to) => (value) => from + ((value - axis.low) / (axis.high - axis.low)) * (to - from);
  const [atX, atY] = [scale(x, left, right), scale(y, bottom, top)];
  const marks = pen(x, y, atX, atY);
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": description },
    y.ticks.map(([at, text]) => [
      marks.across("grid", at),
      svg("text", { x: left - 6, y: atY(at) + 4, "text-anchor": "end" }, text),
    ]),
    x.ticks.map(([at, text]) => [
      svg("path", { class: "line tick", d: `M${atX(at)},${bottom}v4` }),
      svg("text", { x: atX(at), y: bottom + 17 }, text),
    ]),
    svg("text", { x: (left + right) / 2, y: HEIGHT - 6 }, x.label),
    svg("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, y.label),
    draw(marks),
  );
  const keys = legend.map(([classes, text]) => html("span", {}, html("i", { class: classes }), text));
  return html("figure", {}, picture, html("figcaption", {}, keys));
}

function pen(xAxis, yAxis, atX, atY) {
  const path = (spots) => `M${spots.map(([x, y]) => `${atX(x).toFixed(1)},${atY(y).toFixed(1)}`).join("L")}`;
  const tip = (text) => svg("title", {}, text);
  const line = (classes, spots) => svg("path", { class: `line ${classes}`, d: path(spots) });
  return {
    line,
    across: (classes, y) => line(classes, [[xAxis.low, y], [xAxis.high, y]]),
    upright: (classes, x) => line(classes, [[x, yAxis.low], [x, yAxis.high]]),
    band: (classes, lower, upper) =>
      svg("path", { class: `band ${classes}`, d: `${path([...lower, ...[...upper].reverse()])}Z` }),
    dot: (classes, [x, y], text, r = 6) =>
      svg("circle", { class: `dot ${classes}`, cx: atX(x), cy: atY(y), r }, tip(text)),
    bar: (from, to, y, text) =>
      svg("path", { class: "bar", d: `${path([[from, 0], [from, y], [to, y], [to, 0]])}Z` }, tip(text)),
  };
}

/** Bars without axes, scaled to the largest, for a table's cell. */
export function sparkline(values, description) {
  const peak = Math.max(...values, TOLERANCE);
  const bars = values.map((value, i) => (value > 0 ? `M${i},24v${-Math.max(1, (24 * value) / peak)}h0.8V24Z` : ""));
  const frame = { class: "sparkline", viewBox: `0 0 ${values.length} 24`, preserveAspectRatio: "none", role: "img" };
  return svg("svg", frame, svg("title", {}, description), svg("path", { d: bars.join("") }));
}

/** A horizontal bar of `value` out of `capacity`, with an optional line at `mark`. */
export function meter(label, text, { value, capacity, mark }) {
  const share = (part) => `${(100 * part) / capacity}%`;
  const picture = svg(
    "svg",
    { "aria-hidden": true },
    svg("rect", { class: "track", width: "100%", y: 3, height: 10 }),
    svg("rect", { class: "level", width: share(value), y: 3, height: 10 }),
    mark != null && svg("line", { x1: share(mark), x2: share(mark), y2: 16 }),
  );
  return html("div", { class: "meter" }, html("span", {}, label), html("span", {}, text), picture);
}
