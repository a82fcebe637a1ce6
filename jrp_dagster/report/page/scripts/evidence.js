// Why the advice for one supplier is what it is: the frontier, the projection, its terms' cost, the searches.

import { chart, dateAxis, numberAxis } from "./chart.js";
import { hasFigures, hasNow, PAGE, pointsMove } from "./data.js";
import { badge, html, note, panel, panels, section, service, tile, tiles } from "./elements.js";
import {
  axisPercent,
  counted,
  dayNumber,
  exactPercent,
  LEAST_MONEY,
  level,
  points,
  signed,
  twoPlaces,
  whole,
  words,
} from "./format.js";
import { promisePanel } from "./promise.js";
import { POLICY_NAMES } from "./rivals.js";
import { definitions, stockHeadline, stockTiles, stockTotals } from "./stock.js";
import { numberColumn, table, textColumn } from "./table.js";

const CONSTRAINT_NAMES = {
  ...Object.fromEntries(PAGE.minimums.map(({ term, measure }) => [term, `Minimum order ${measure}`])),
  containers: "Containers",
  min_reorder_interval: "Minimum reorder interval",
  moq_and_lot_size: "MOQs and lot sizes",
  breaks_and_freight: "Price breaks, freight and line costs",
  all: "All of these together",
};

export function evidenceSection(supplier, detail) {
  const parts = [
    hasFigures(supplier) && frontierPanel(supplier, detail.service_frontier),
    detail.stock_projection.length > 0 && projectionPanel(detail.stock_projection),
    promisePanel(supplier),
    detail.constraint_costs.length > 0 && constraintsPanel(supplier, detail.constraint_costs),
    detail.search_comparison.length > (pointsMove(supplier) ? 1 : 0) &&
      searchesPanel(supplier, detail.search_comparison),
  ];
  return (
    parts.some(Boolean) &&
    section(
      "evidence",
      "Stock and service",
      hasFigures(supplier) && supplierSummary(supplier, detail.products),
      panels(parts),
    )
  );
}

function frontierPanel(supplier, rows) {
  const target = supplier.target_service_level;
  const frontier = rows.map((row) => [row.service_level, row.inventory_value]);
  const now = [supplier.current_service_level, supplier.current_inventory_value];
  const recommended = [supplier.recommended_service_level, supplier.recommended_inventory_value];
  const spots = [...frontier, ...(hasNow(supplier) ? [now] : []), recommended];
  const [shares, values] = [spots.map(([share]) => share), spots.map(([, value]) => value)];
  const x = numberAxis("Service", [target, ...shares].filter((share) => share != null), axisPercent);
  const y = numberAxis("Stock value", values);
  const tip = ([share, value]) => `${level(share, target)} service with stock value ${whole(value)}`;
  const legend = [
    hasNow(supplier) && ["dot current", "Now"],
    ["dot recommended", "Recommended"],
    target != null && ["line target", "Target"],
  ].filter(Boolean);
  if (frontier.length > 1) legend.push(["line frontier", "Least stock found"]);
  const description = `${hasNow(supplier) ? `Now ${tip(now)}. ` : ""}Recommended ${tip(recommended)}`;
  const picture = chart({ x, y, legend, description }, (marks) => [
    target != null && marks.upright("target", target),
    frontier.length > 0 && marks.line("frontier", frontier),
    frontier.map((spot) => marks.dot("frontier", spot, tip(spot), 3)),
    supplier.current_service_level != null && marks.dot("current", now, `Now: ${tip(now)}`, 7),
    supplier.recommended_service_level != null &&
      marks.dot("recommended", recommended, `Recommended: ${tip(recommended)}`, 5.5),
  ]);
  return panel("frontier", "The frontier: what service costs in stock", picture, boundsNote(supplier));
}

function boundsNote({ unbounded_inventory_value: unbounded, recommended_inventory_value: recommended, status }) {
  if (unbounded == null) return null;
  const lifted = "Without the limits on each product's days and service";
  if (status !== "ok") return note(`${lifted}, stock value would be ${whole(unbounded)}.`);
  if (recommended - unbounded < LEAST_MONEY) return note(`${lifted}, no cheaper plan was found.`);
  return note(
    `${lifted}, the target could be met with ${whole(unbounded)}, which is ${whole(recommended - unbounded)} less.`,
  );
}

function projectionPanel(lines) {
  const dates = lines.flatMap((line) => line.dates).sort();
  const x = dateAxis("Date", dates[0], dates.at(-1));
  const y = numberAxis("Value of stock on hand", [0, ...lines.flatMap((line) => [...line.highs, ...line.means])]);
  const spots = (line, field) => line.dates.map((date, i) => [dayNumber(date), line[field][i]]);
  const legend = lines.map(({ policy }) => [`line ${policy}`, POLICY_NAMES[policy]]);
  legend.push(["band recommended", "90% range"]);
  const picture = chart({ x, y, legend, description: "Projected value of stock on hand, with its range" }, (marks) => [
    lines.map((line) => marks.band(line.policy, spots(line, "lows"), spots(line, "highs"))),
    lines.map((line) => marks.line(line.policy, spots(line, "means"))),
  ]);
  return panel("projection", "Projected stock, from what is on the shelf", picture);
}

function constraintsPanel(supplier, rows) {
  const columns = [
    textColumn(
      "Term",
      "supplier_constraint",
      (row) => CONSTRAINT_NAMES[row.supplier_constraint] ?? words(row.supplier_constraint),
    ),
    numberColumn("Stock it adds", "stock_cost", signed),
    numberColumn("Stock value without", "inventory_value_without"),
    numberColumn("Service without", "service_level_without", (value) => service(value, supplier.target_service_level)),
  ];
  const caveat = note(
    pointsMove(supplier)
      ? "At equal service. A negative figure means that lifting the term would save nothing."
      : "At the recommended safety days. Where service would fall, part of the saving must go back into safety stock. A term with a negative figure holds stock down.",
  );
  return panel("constraints", "What the supplier's terms cost in stock", table(columns, rows), caveat);
}

function searchesPanel(supplier, rows) {
  const columns = [
    textColumn("Search", "search", (row) => [words(row.search), " ", row.chosen && badge("info", "Chosen")]),
    numberColumn("Service", "service_level", (value) => service(value, supplier.target_service_level)),
    numberColumn("Stock value", "inventory_value"),
    numberColumn("Simulations", "replications"),
    numberColumn("Seconds", "seconds", twoPlaces),
  ];
  const hint = rows.length === 1 && note("Run with “--set search=all” to compare every search.");
  return panel("searches", "Searches compared", table(columns, rows), hint);
}

function supplierSummary(supplier, products) {
  const { current_inventory_value: now, recommended_inventory_value: recommended } = supplier;
  const totals = { ...stockTotals(products), now, recommended };
  const outcome =
    supplier.status === "ok" || !hasNow(supplier)
      ? supplier.message
      : [stockHeadline(totals), ", and misses the target."];
  return [
    html("p", { class: "lead" }, outcome),
    html("p", { id: "shelf" }, supplier.shelf),
    definitions([supplier]),
    hasNow(supplier) && stockTiles(totals, "product"),
    serviceTiles(supplier),
  ];
}

function serviceTiles(supplier) {
  const { target_service_level: target, recommended_service_low: low, recommended_service_high: high } = supplier;
  const serviceTile = (id, label, policy) =>
    tile(
      id,
      label,
      service(supplier[`${policy}_service_level`], target),
      `unit fill rate ${level(supplier[`${policy}_fill_rate`], target)}`,
    );
  const precision =
    supplier.service_half_width != null && `; the mean is within ±${points(supplier.service_half_width)}`;
  return tiles(
    hasNow(supplier)
      ? serviceTile("service-now", "Service now", "current")
      : tile("stock-recommended", "Stock value recommended", whole(supplier.recommended_inventory_value)),
    target != null && tile("service-target", "Target", exactPercent(target)),
    serviceTile("service-recommended", "Service recommended", "recommended"),
    low != null &&
      tile(
        "service-range",
        `Likely over ${counted(supplier.horizon_days, "day")}`,
        html("small", {}, `${level(low, target)} to ${level(high, target)}`),
        `in 90% of ${counted(supplier.runs, "run")}`,
        precision,
      ),
  );
}
