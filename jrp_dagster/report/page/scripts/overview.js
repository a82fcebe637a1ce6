// The plan: what the advice does to stock and service, over all suppliers.

import { ATTENTION, badges, failureNotices, urgency } from "./attention.js";
import { meter } from "./chart.js";
import {
  changeSize,
  detailOf,
  fromEarlierRun,
  hasFigures,
  hasNow,
  hasResults,
  isNetwork,
  latestRun,
  PAGE,
  pointsMove,
  report,
  runsById,
  stockChange,
  sum,
} from "./data.js";
import {
  change,
  heading,
  html,
  mentions,
  note,
  notice,
  panel,
  panels,
  searchBox,
  section,
  service,
  supplierLink,
  tile,
  tiles,
} from "./elements.js";
import { counted, day, exactPercent, misses, whole } from "./format.js";
import { locationsSection } from "./locations.js";
import { daysColumns, reorderPointColumn } from "./product_columns.js";
import { lossTiles, promiseSection } from "./promise.js";
import { definitions, stockHeadline, stockTiles, stockTotals } from "./stock.js";
import { LIST_ROWS, numberColumn, productColumn, stockColumns, supplierColumn, table, withFigures } from "./table.js";
import { runSection } from "./warnings.js";

const LARGEST = 5;

export function planView() {
  const planned = report.suppliers.filter(hasFigures);
  const compared = planned.filter(hasNow);
  return [
    planned.length ? planSummary(planned) : noPlanSummary(),
    failureNotices(),
    earlierRunsNotice(),
    compared.length > 2 * LARGEST && largestChanges(compared),
    suppliersSection(),
    isNetwork && locationsSection(),
    promiseSection(planned),
    runSection(latestRun, "The latest run"),
  ];
}

function planSummary(planned) {
  const compared = planned.filter(hasNow);
  const totals = stockTotals(planned);
  const total = (field) => whole(sum(planned, (supplier) => supplier[field]));
  const onTarget = (id, label, suppliers, field) => {
    const judged = suppliers.filter((s) => s.target_service_level != null);
    const meeting = judged.filter((s) => s[field] != null && !misses(s[field], s.target_service_level));
    return judged.length > 0 && tile(id, label, `${whole(meeting.length)} of ${whole(judged.length)}`, "suppliers");
  };
  const others = planned.length - compared.length;
  return [
    heading(
      compared.length ? stockHeadline(totals) : `The advice holds ${total("recommended_inventory_value")} of stock`,
    ),
    html("p", { class: "lead" }, PAGE.shelf),
    definitions(planned),
    others > 0 &&
      !isNetwork &&
      note(
        `Your data gives no ordering rule for ${counted(others, "supplier")}, so there is no “now” to compare with there.`,
      ),
    compared.length > 0 && stockTiles(totals, "supplier"),
    tiles(
      onTarget("target-now", "On target now", compared, "current_service_level"),
      onTarget("target-recommended", "On target as recommended", planned, "recommended_service_level"),
      tile("shelf-today", "On the shelf today", total("on_hand_value"), "at cost"),
      others > 0 &&
        tile("stock-all", "Stock value recommended", total("recommended_inventory_value"), "for all suppliers"),
      lossTiles(planned),
    ),
  ];
}

function noPlanSummary() {
  if (hasResults()) return [heading("No new plan is recommended"), note("The list of suppliers says why.")];
  return [heading("No plan yet"), note("“jrp run” adds the plan and proposes orders.")];
}

function earlierRunsNotice() {
  const earlier = report.suppliers.filter(fromEarlierRun);
  if (!earlier.length) return null;
  const [oldest] = earlier.map((supplier) => runsById.get(supplier.run_id)?.stock_date).sort();
  return notice(
    "info",
    `The plan for ${counted(earlier.length, "supplier")} comes from an earlier run.`,
    `Their inputs or settings have changed since. The oldest were planned with the data of ${day(oldest)}.`,
  );
}

function largestChanges(planned) {
  const ordered = [...planned].sort((a, b) => changeSize(b) - changeSize(a));
  const capacity = changeSize(ordered[0]);
  const side = (id, title, sign) => {
    const largest = ordered.filter((supplier) => sign * stockChange(supplier) > 0).slice(0, LARGEST);
    const bars = largest.map((s) => meter(supplierLink(s), change(stockChange(s)), { value: changeSize(s), capacity }));
    return panel(id, title, bars.length ? bars : note("None."));
  };
  return panels(side("most-freed", "Most stock freed", -1), side("most-added", "Most stock added", 1));
}

function suppliersSection() {
  const suppliers = [...report.suppliers].sort((a, b) => urgency(b) - urgency(a) || changeSize(b) - changeSize(a));
  const list = table(withFigures(supplierColumns(), suppliers), suppliers, {
    empty: "No supplier matches.",
    pageRows: LIST_ROWS,
  });
  const found = html("div", { id: "found-products" });
  const chosen = { text: "", applies: () => true };

  function narrow(choice) {
    const { text, applies } = Object.assign(chosen, choice);
    list.showRows(suppliers.filter((s) => applies(s) && mentions(text, s.supplier_id)));
    if ("text" in choice) found.replaceChildren(...matchingProducts(text));
  }

  const controls = [
    searchBox("Find a supplier or product", (text) => narrow({ text })),
    filterButtons(suppliers, (applies) => narrow({ applies })),
  ];
  return section(
    "suppliers",
    "Suppliers, those that need attention first",
    html("div", { class: "controls" }, controls),
    list,
    found,
  );
}

function supplierColumns() {
  const serviceColumn = (label, field) =>
    numberColumn(label, field, (value, s) => service(value, s.target_service_level));
  return [
    supplierColumn,
    numberColumn("Products", "products"),
    numberColumn("Target", "target_service_level", exactPercent),
    serviceColumn("Service now", "current_service_level"),
    serviceColumn("Service recommended", "recommended_service_level"),
    ...stockColumns,
    numberColumn("To order", "order_value"),
    { label: "Attention", kind: "prose", value: (supplier) => -urgency(supplier), show: badges },
  ];
}

function filterButtons(suppliers, onChoose) {
  const filters = [
    { label: "All", applies: () => true },
    { label: "Order to place", applies: (supplier) => supplier.order_date != null },
    ...ATTENTION,
    { label: "Earlier run", applies: fromEarlierRun },
  ];
  const buttons = filters.flatMap(({ label, applies }, index) => {
    const count = suppliers.filter(applies).length;
    const click = (event) => {
      buttons.forEach((button) => (button.ariaPressed = button === event.currentTarget));
      onChoose(applies);
    };
    return count
      ? html(
          "button",
          { class: "filter", "aria-pressed": index === 0, click },
          `${label} `,
          html("b", {}, whole(count)),
        )
      : [];
  });
  return buttons;
}

function matchingProducts(text) {
  if (text.length < 2) return [];
  const products = report.suppliers.flatMap((supplier) => detailOf(supplier).products);
  const matches = products.filter((product) => mentions(text, product.product_id, product.description));
  if (!matches.length) return [];
  const levels = report.suppliers.some(pointsMove) ? [reorderPointColumn] : daysColumns;
  const columns = [productColumn, supplierColumn, ...levels, ...stockColumns];
  return [html("h3", {}, "Matching products"), table(withFigures(columns, matches), matches, { pageRows: LIST_ROWS })];
}
