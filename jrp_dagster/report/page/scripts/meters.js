// Bars that show an order against the supplier's minimums, free freight and containers.

import { meter } from "./chart.js";
import { distinct, sum } from "./data.js";
import { html, note } from "./elements.js";
import { amount, level, percent, twoPlaces } from "./format.js";
import { containerLimits, containerProblems, minimums } from "./terms.js";

const HEADROOM = 1.05; // keeps a bar's mark off its end

export function minimumMeters(draft) {
  return minimums(draft).map(({ label, value, minimum, format, problem }) => {
    const bar = { value, capacity: HEADROOM * Math.max(value, minimum), mark: minimum };
    return html(
      "div",
      { class: problem ? "short" : null },
      meter(label, `${format(value)} against a minimum of ${format(minimum)}`, bar),
    );
  });
}

export function freightMeter({ supplier: { freight_cost: cost, free_freight_from: free }, value, freight }) {
  if (!(cost > 0 && free > 0)) return null;
  const text = freight
    ? `${twoPlaces(free - value)} more would save ${twoPlaces(cost)}`
    : `${twoPlaces(value)} ordered`;
  const bar = { value, capacity: HEADROOM * Math.max(value, free), mark: free };
  return html("div", { id: "free-freight" }, meter(`Free freight from ${twoPlaces(free)}`, text, bar));
}

const CONTAINERS_DRAWN = 12;

export function containerMeters(draft) {
  const [{ supplier }, loads] = [draft, draft.loads ?? []];
  const numbers = distinct(loads, "container_number");
  const tone = containerProblems(draft).length ? "short" : null;
  const meters = numbers.slice(-CONTAINERS_DRAWN).map((number) => {
    const contents = loads.filter((load) => load.container_number === number);
    const bars = containerLimits(supplier).map(([field, capacity, unit]) => {
      const value = sum(contents, (load) => load[field]);
      const text = `${amount(value)} of ${amount(capacity)} ${unit} (${level(value / capacity, supplier.min_fill)})`;
      return meter(`Container ${number}, ${field}`, text, { value, capacity, mark: supplier.min_fill * capacity });
    });
    return html("div", { class: tone }, bars);
  });
  const mark = `The line marks the minimum fill of ${percent(supplier.min_fill)}, by volume or by weight.`;
  return meters.length > 0 && [meters, supplier.min_fill > 0 && note(mark)];
}
