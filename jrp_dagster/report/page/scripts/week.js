// The first view: this week's work, over all suppliers.

import { failureNotices } from "./attention.js";
import { distinct, isNetwork, isOutOfDate, latestRun, PAGE, report, rowsOf, sum, whyOutOfDate } from "./data.js";
import { downloadOpenOrders } from "./downloads.js";
import { draftOf } from "./draft.js";
import { badge, folded, heading, html, jump, link, notice, section, tile, tiles } from "./elements.js";
import { counted, day, during, twoPlaces, whole } from "./format.js";
import { lanes } from "./lanes.js";
import { LIST_ROWS, numberColumn, productColumn, proseColumn, supplierColumn, table } from "./table.js";
import { orderProblems } from "./terms.js";
import { lanesSection, toShip } from "./transfers.js";
import { isQuestion, issuesNotice, issuesSection, questionsSection } from "./warnings.js";
import { excessSection, expediteByProductSection, flaggedSection } from "./work.js";

export function weekView() {
  const ordering = report.suppliers.filter((supplier) => supplier.order_date);
  const flagged = report.order_proposals.filter((line) => line.flag);
  const lead = [productColumn, supplierColumn];
  const [asked, told] = [
    report.data_issues.filter(isQuestion),
    report.data_issues.filter((issue) => !isQuestion(issue)),
  ];
  return [
    heading(weekHeadline(ordering)),
    PAGE.shelf && html("p", { id: "shelf", class: "note" }, PAGE.shelf),
    workTiles(ordering, flagged),
    staleNotice(),
    failureNotices(),
    seasonsNotice(),
    issuesNotice(told),
    asked.length > 0 &&
      notice("warn", `${counted(asked.length, "question")} about the data.`, jump("questions", "See what is asked")),
    ordersSection(ordering),
    lanesSection(lanes()),
    flaggedSection(flagged),
    expediteByProductSection(report.expedite, supplierColumn),
    questionsSection(asked),
    excessSection(report.excess_stock, lead),
    told.length > 0 && issuesSection(told),
  ];
}

const toPlace = (ordering) => ordering.map(draftOf).filter((draft) => !draft.placed && !draft.supplier.foreseen);

function weekHeadline(ordering) {
  const [open, shipping] = [toPlace(ordering).length, toShip().length];
  const done = ordering.every((supplier) => supplier.foreseen) ? "no order to place" : "every order is placed";
  const transfers = shipping ? `, and ${counted(shipping, "transfer")} to ship` : "";
  return `This week: ${open ? `${counted(open, "order")} to place` : done}${transfers}`;
}

function workTiles(ordering, flagged) {
  const workTile = (id, target, label, rows, figure, remark) =>
    tile(id, rows.length ? jump(target, label) : label, figure, rows.length ? remark : "none");
  const { expedite, excess_stock: excess, order_proposals: lines } = report;
  const [open, shipping] = [toPlace(ordering), toShip()];
  const dates = open.map((draft) => draft.supplier.order_date).sort();
  const short = distinct(expedite, "product_id").length;
  const where = isNetwork ? "location" : "supplier";
  const places = distinct(expedite, isNetwork ? "location" : "supplier_id").length;
  return tiles(
    workTile(
      "to-order",
      "orders",
      "To order",
      open,
      whole(sum(open, (draft) => draft.value)),
      `in ${counted(open.length, "order")} ${during(dates)}`,
    ),
    isNetwork &&
      workTile(
        "to-ship",
        "transfers",
        "To ship",
        shipping,
        whole(sum(shipping, (lane) => lane.value)),
        `at cost, in ${counted(
          sum(shipping, (lane) => lane.lineCount),
          "line",
        )}`,
      ),
    workTile(
      "to-check",
      "flagged",
      "Lines to look at twice",
      flagged,
      whole(flagged.length),
      `of ${counted(lines.length, "line")}; they cost ${whole(sum(flagged, (line) => line.value))}`,
    ),
    workTile(
      "to-expedite",
      "expedite",
      "Shortages to chase",
      expedite,
      whole(short),
      `${short === 1 ? "product" : "products"}, at ${counted(places, where)}`,
    ),
    workTile(
      "to-run-down",
      "excess",
      "Stock to run down",
      excess,
      whole(sum(excess, (row) => row.excess_value)),
      `at cost, in ${counted(excess.length, "product")}`,
    ),
  );
}

function staleNotice() {
  const stale = report.suppliers.filter(isOutOfDate);
  if (!stale.length) return null;
  const whose =
    stale.length === report.suppliers.length ? "This work is" : `The work for ${counted(stale.length, "supplier")} is`;
  return notice("bad", `${whose} out of date.`, whyOutOfDate(stale[0]));
}

function seasonsNotice() {
  const short = report.suppliers.filter((supplier) => supplier.message?.includes(PAGE.seasonsUnknown));
  return (
    short.length > 0 &&
    notice("warn", `Short history at ${counted(short.length, "supplier")}.`, `${PAGE.seasonsUnknown}.`)
  );
}

function ordersSection(ordering) {
  const waiting = report.suppliers.filter((supplier) => supplier.wait_reason != null && !supplier.order_date);
  if (!ordering.length && !waiting.length) return null;
  const lines = (supplier) => rowsOf(supplier, "order_proposals");
  const columns = [
    supplierColumn,
    numberColumn("Order on", "order_date", day),
    numberColumn("Lines", (supplier) => draftOf(supplier).lineCount),
    numberColumn("To look at twice", (s) => lines(s).filter((line) => line.flag).length || null),
    numberColumn("Value", (supplier) => draftOf(supplier).value, twoPlaces),
    ...(ordering.some((s) => s.freight_cost > 0)
      ? [numberColumn("Freight", (s) => draftOf(s).freight, twoPlaces)]
      : []),
    { label: "State", kind: "prose", show: orderState },
    { label: "Purchase order", kind: "prose links", show: orderLinks },
  ];
  const soonest = [...ordering].sort(
    (a, b) => a.order_date.localeCompare(b.order_date) || b.order_value - a.order_value,
  );
  const waits = [
    supplierColumn,
    numberColumn("Next order likely on", "likely_order_date", day),
    proseColumn("Why it waits", "wait_reason"),
  ];
  const placed = ordering.map(draftOf).filter((draft) => draft.placed && draft.isReadable);
  const click = () => downloadOpenOrders(latestRun.stock_date, placed);
  return section(
    "orders",
    "Orders to place",
    table(columns, soonest, { pageRows: LIST_ROWS }),
    placed.length > 0 &&
      html(
        "p",
        {},
        html("button", { class: "action", click }, `Rows for open_orders of ${counted(placed.length, "placed order")}`),
      ),
    waiting.length > 0 &&
      html(
        "div",
        { id: "waiting" },
        Object.assign(folded(`Waiting at ${counted(waiting.length, "supplier")}`, table(waits, waiting)), {
          open: waiting.length <= 3 || !ordering.length,
        }),
      ),
  );
}

function orderState(supplier) {
  const draft = draftOf(supplier);
  const edited = draft.edits.size > 0;
  const states = [
    isOutOfDate(supplier) && badge("bad", "Out of date"),
    edited
      ? orderProblems(draft).length > 0 && badge("warn", "Breaks a term")
      : supplier.below_minimum && badge("warn", "Below minimum"),
    supplier.foreseen && badge("info", "Not this week"),
    edited && badge("strong", "Edited"),
    draft.placed && badge("good", "Placed"),
  ].filter(Boolean);
  return states.length ? states : badge("info", "Proposed");
}

/** The files in orders/ hold the proposal, so they are not offered once the page knows better. */
function orderLinks(supplier) {
  const file = (suffix, text) =>
    html("a", { href: `orders/${encodeURIComponent(supplier.file_name)}.${suffix}` }, text);
  const asWritten = !draftOf(supplier).edits.size && isOutOfDate(supplier) === (supplier.out_of_date === true);
  return [
    link({ supplier: supplier.supplier_id }, "Review and edit"),
    asWritten && [file("xlsx", "Workbook"), file("html", "Print")],
  ];
}
