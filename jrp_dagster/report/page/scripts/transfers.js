// Transfers between locations: the list of lanes, and the view of one, to review, edit and download.

import { byId, distinct, inOrder, latestRun } from "./data.js";
import { downloadCsv, downloadPage } from "./downloads.js";
import {
  linesTable,
  placedBox,
  productAdder,
  quantityColumn,
  reasonFor,
  resetButton,
  supersededNotice,
  totalBar,
} from "./editor.js";
import { checkQuantities } from "./edits.js";
import {
  badge,
  fill,
  heading,
  html,
  link,
  live,
  locationLink,
  note,
  notice,
  refresh,
  section,
  trailOf,
} from "./elements.js";
import { counted, day, during, estimated, exactly, sixPlaces, twoPlaces } from "./format.js";
import { lanes, steppedTransfer, transferProblems, troubled, troubledByEdits } from "./lanes.js";
import { pickList, pickListRows } from "./pick_list.js";
import { LIST_ROWS, liveColumn, numberColumn, productColumn, table, textColumn } from "./table.js";
import { WORK_ROWS } from "./work.js";

const KIND_BADGES = { shared: ["warn", "Rationed"], excess: ["info", "Excess"] };

const kindBadge = (line) => KIND_BADGES[line?.kind] && badge(...KIND_BADGES[line.kind]);

const laneLink = ({ from, to }, text) => link({ from, to }, text);

export const toShip = () => lanes().filter((lane) => !lane.placed && !lane.isForeseen);

export function lanesSection(listed) {
  if (!listed.length) return null;
  const columns = [
    textColumn("From", "from", (lane) => locationLink(lane.from)),
    textColumn("To", "to", (lane) => locationLink(lane.to)),
    numberColumn("Ship on", (lane) => lane.shipDates[0], day),
    numberColumn("Lines", "lineCount"),
    numberColumn("Value", "value", twoPlaces),
    { label: "State", kind: "prose", show: laneState },
    { label: "Pick list", kind: "prose links", show: laneLinks },
  ];
  const soonest = [...listed].sort((a, b) => inOrder(a.shipDates[0], b.shipDates[0]) || b.value - a.value);
  const shipped = lanes().filter((lane) => lane.placed && lane.isReadable);
  const click = () => downloadOpenTransfers(latestRun.stock_date, shipped);
  const text = `Rows for ${counted(shipped.length, "shipped transfer")}`;
  const all = shipped.length > 0 && html("p", {}, html("button", { class: "action", click }, text));
  return section("transfers", "Transfers to ship", table(columns, soonest, { pageRows: LIST_ROWS }), all);
}

function laneState(lane) {
  const states = [
    lane.isOutOfDate && badge("bad", "Out of date"),
    troubledByEdits(lane).length > 0 && badge("warn", "Check quantities"),
    lane.isForeseen && badge("info", "Not this week"),
    lane.edits.size > 0 && badge("strong", "Edited"),
    lane.placed && badge("good", "Shipped"),
  ].filter(Boolean);
  return states.length ? states : badge("info", "Proposed");
}

/** The files in transfers/ hold the proposal, so they are not offered once the page knows better. */
function laneLinks(lane) {
  const file = (suffix, text) => html("a", { href: `transfers/${encodeURIComponent(lane.fileName)}.${suffix}` }, text);
  const asWritten = !lane.edits.size && lane.isOutOfDate === lane.suppliers.some((supplier) => supplier.out_of_date);
  return [laneLink(lane, "Review and edit"), asWritten && [file("csv", "CSV"), file("html", "Print")]];
}

export function laneView(lane) {
  const part = html("section", { id: "lane" });
  const redraw = () => part.replaceChildren(laneEditor(lane, redraw));
  redraw();
  return [trailOf(link({ view: "week" }, "This week")), heading(`Transfers from ${lane.from} to ${lane.to}`), part];
}

/** `redraw` builds the editor anew, for when lines come or go. */
function laneEditor(lane, redraw) {
  const proposed = [...lane.proposal.values()];
  const value = (id) => lane.proposal.get(id)?.value ?? Number.MAX_VALUE;
  const rows = lane.keys.sort((a, b) => value(b) - value(a)).map((key) => ({ ...lane.product(key), key }));
  const spare = [...lane.stocked.keys()].filter((id) => lane.available(id) > 0);
  const choices = spare.map((key) => ({ ...lane.product(key), key, units: lane.pack(key) }));
  const remark = ({ key }) => [
    live("span", { class: "problem" }, () => transferProblems(lane, key).join(" ")),
    kindBadge(lane.proposal.get(key)),
    reasonFor(lane, key, () => lane.edits.has(key)),
  ];
  const editor = html("div", { class: "editor" });
  return fill(editor, {}, [
    html(
      "p",
      {},
      html("strong", {}, `Proposed: ${counted(proposed.length, "line")} to ship ${during(lane.shipDates)}`),
      `, to arrive ${during(distinct(proposed, "arrival_date").sort())}.`,
    ),
    lane.isForeseen &&
      notice("info", "Not this week.", "These are foreseen from expected sales. Run it again nearer their date."),
    lane.linesLeftOff > 0 &&
      note(`Not on this list: ${counted(lane.linesLeftOff, "line")} foreseen for a later review.`),
    lane.followsPlaced &&
      notice(
        "warn",
        "You shipped earlier transfers.",
        "Unless they have come, check that “On its way” counts them before you ship these.",
      ),
    supersededNotice(lane),
    proposed.some((line) => line.kind === "shared") &&
      note(
        `A rationed line is smaller than ${lane.to} could use, since ${lane.from} keeps stock for its later transfers.`,
      ),
    linesTable(
      laneColumns(lane, () => refresh(editor)),
      rows,
      remark,
    ),
    html("div", { class: "controls" }, productAdder(lane, choices.sort(byId), redraw), resetButton(lane, redraw)),
    live("div", { class: "order-bar" }, () => laneBar(lane)),
    html(
      "div",
      { class: "sending" },
      placedBox(lane, "I have shipped these"),
      note(
        "Then put the rows for open transfers in your data folder, so that they count as on their way and are not proposed again.",
      ),
    ),
  ]);
}

function laneColumns(lane, changed) {
  const there = (figure) => (row) => figure(lane.stockAt(lane.to, row.key));
  const [sold, onHand] = [there((cell) => cell.sold_last_year), there((cell) => cell.on_hand)];
  const onItsWay = there((cell) => cell.in_transit + cell.on_order);
  return [
    productColumn,
    numberColumn(`Sold last year at ${lane.to}`, sold, estimated),
    numberColumn("On hand there", onHand, exactly),
    numberColumn("On its way", onItsWay, exactly),
    numberColumn("Proposed", ({ key }) => lane.proposed(key), exactly),
    quantityColumn(lane, {
      label: (id) => id,
      step: (id, up) => steppedTransfer(lane, id, up),
      problems: (id) => transferProblems(lane, id),
      changed,
    }),
    liveColumn(`Left at ${lane.from}`, ({ key }) => sixPlaces(lane.available(key) - lane.shipped(key)), exactly),
    liveColumn("Value", ({ key }) => lane.line(key).value, twoPlaces),
    lane.shipDates.length > 1 && numberColumn("Ship on", ({ key }) => lane.line(key).ship_date, day),
  ].filter(Boolean);
}

/** By the start of its name, reading the input knows that the file holds transfers on their way. */
const downloadOpenTransfers = (name, shipped) =>
  downloadCsv(`open_transfers_placed_${name}`, pickListRows(shipped.flatMap((lane) => lane.lines)));

function laneBar(lane) {
  const name = `${lane.shipDates[0].replaceAll("-", "")}-${lane.fileName}`;
  return totalBar(lane, {
    problems: [lane.isOutOfDate && "Out of date: run it again before shipping.", checkQuantities(troubled(lane))],
    allWell: lane.lines.length ? `${lane.from} has all of it.` : "Nothing to ship.",
    downloads: {
      "Download pick list": () => downloadCsv(`Pick-${name}`, pickListRows(lane.lines)),
      "Printable page": () => downloadPage(`Pick-${name}`, pickList(lane)),
      "Rows for open transfers": () => downloadOpenTransfers(name, [lane]),
    },
  });
}

/** Lists proposed lines of any lanes, without editing. */
export function transferLinesSection(lines) {
  if (!lines.length) return null;
  const lane = (line) =>
    laneLink({ from: line.from_location, to: line.to_location }, `${line.from_location} to ${line.to_location}`);
  const columns = [
    textColumn("Transfer", "to_location", lane),
    numberColumn("Proposed", "quantity", exactly),
    numberColumn("Value", "value", twoPlaces),
    numberColumn("Ship on", "ship_date", day),
    numberColumn("Arrives", "arrival_date", day),
  ];
  const remark = (line) => [line.foreseen && badge("info", "Not this week"), kindBadge(line), line.reason];
  return section("transfers", "In the next transfers", table(columns, lines, { remark, pageRows: WORK_ROWS }));
}
