// One supplier's next order, to review, edit and send; or why there is none.

import { meter } from "./chart.js";
import { hasFigures, isOutOfDate, sum } from "./data.js";
import { downloadButtons } from "./downloads.js";
import { draftOf, store } from "./draft.js";
import { fill, folded, html, live, note, notice, refresh, section } from "./elements.js";
import {
  amount,
  counted,
  day,
  duration,
  during,
  estimated,
  exactly,
  level,
  percent,
  twoPlaces,
  whole,
} from "./format.js";
import { asBought } from "./purchase_order.js";
import { numberColumn, productColumn, table } from "./table.js";
import {
  containerLimits,
  containerProblems,
  coverDays,
  lineProblems,
  minimums,
  orderProblems,
  stepped,
} from "./terms.js";

export function orderSection(supplier) {
  if (!supplier.order_date) return waitingSection(supplier);
  const part = section("order", "Next order");
  const redraw = () => part.replaceChildren(part.firstChild, orderEditor(draftOf(supplier), redraw));
  redraw();
  return part;
}

function waitingSection(supplier) {
  const reviewed = hasFigures(supplier) || (supplier.drift != null && supplier.drift !== "failed");
  if (!reviewed) return null;
  const nothing = isOutOfDate(supplier)
    ? "Nothing was due when last worked out."
    : "Nothing is due at the next review.";
  const next = supplier.likely_order_date && ["The next order is likely on ", day(supplier.likely_order_date), "."];
  return section(
    "order",
    "Next order",
    next && html("p", {}, html("strong", {}, next)),
    note(supplier.wait_reason ?? nothing),
  );
}

/** `redraw` builds it anew, for when lines come or go. */
function orderEditor(draft, redraw) {
  const ids = draft.productIds;
  const rank = (id) => (draft.proposal.has(id) ? (draft.proposal.get(id).flag ? 1 : 2) : 0);
  const value = (id) => draft.proposal.get(id)?.value ?? 0;
  const rows = ids.sort((a, b) => rank(a) - rank(b) || value(b) - value(a)).map((id) => draft.product(id));
  const editor = html("div", { class: "editor" });
  const edit = (id, text) => {
    draft.set(id, text);
    refresh(editor);
  };
  return fill(editor, {}, [
    proposalSentence(draft),
    draft.supplier.foreseen &&
      notice("info", "Not this week.", "This order is foreseen from expected sales. Run it again nearer its date."),
    draft.followsPlaced &&
      notice(
        "warn",
        "You placed an earlier order.",
        "Unless it has come, check that “On order” counts it before you place this one.",
      ),
    draft.superseded &&
      notice("info", "This is a new proposal.", "Your edits were to an earlier one, and do not apply."),
    live("div", { class: "meters" }, () => [minimumMeters(draft), containerMeters(draft)]),
    table(orderColumns(draft, edit), rows, { remark: ({ product_id: id }) => lineRemark(draft, id), pageRows: 100 }),
    html("div", { class: "controls" }, productAdder(draft, redraw), resetButton(draft, redraw)),
    live("div", { class: "order-bar" }, () => orderBar(draft)),
    afterSending(draft),
    containerLimits(draft.supplier).length > 0 &&
      html(
        "div",
        { id: "loads" },
        folded(
          "Load list",
          live("div", {}, () => table(loadColumns, draft.loads ?? [])),
        ),
      ),
  ]);
}

function proposalSentence({ supplier, proposal }) {
  const lines = [...proposal.values()];
  const due = lines.filter((line) => line.line_type === "due").length;
  const arrivals = lines.map((line) => line.arrival_date).sort();
  return html(
    "p",
    {},
    html("strong", {}, `Proposed: ${twoPlaces(supplier.order_value)} on ${day(supplier.order_date)}`),
    `, to arrive ${during(arrivals)}: ${counted(due, "line")} due`,
    due < lines.length && ` and ${whole(lines.length - due)} brought forward`,
    ". ",
    !supplier.below_minimum && supplier.order_note,
  );
}

function orderColumns(draft, edit) {
  const changing = (label, value, format) => ({
    ...numberColumn(label, ({ product_id: id }) => value(id)),
    show: ({ product_id: id }) => live("span", {}, () => format(value(id))),
  });
  const arrival = ({ product_id: id }) => draft.line(id).arrival_date;
  const arrivals = new Set(draft.productIds.map((id) => draft.line(id).arrival_date));
  return [
    productColumn,
    numberColumn(
      "Sold last year",
      (p) => draft.proposal.get(p.product_id)?.sold_last_year ?? p.sold_last_year,
      estimated,
    ),
    numberColumn("On hand", "on_hand", exactly),
    numberColumn("On order", "on_order", exactly),
    numberColumn("Proposed", (product) => draft.proposed(product.product_id), exactly),
    {
      ...numberColumn("Units", (product) => draft.quantity(product.product_id)),
      show: (product) => quantityField(draft, product, edit),
      kind: "number field",
    },
    changing("Cover after", (id) => coverDays(draft, id), duration),
    changing("Value", (id) => draft.line(id).value, twoPlaces),
    ...(arrivals.size > 1 ? [numberColumn("Arrives", arrival, day)] : []),
  ];
}

function quantityField(draft, product, edit) {
  const id = product.product_id;
  const step = (up) => {
    field.value = stepped(product, draft.quantity(id) ?? 0, up);
    edit(id, field.value);
  };
  const keydown = (event) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    step(event.key === "ArrowUp");
  };
  const field = html("input", {
    type: "number",
    min: 0,
    step: product.planning_unit ?? 1,
    value: draft.quantity(id),
    "aria-label": `Units of ${id}`,
    input: () => edit(id, field.value),
    wheel: () => field.blur(), // scrolling the page must not change an order
    keydown,
  });
  const button = (up) =>
    html(
      "button",
      { tabindex: -1, "aria-label": `${up ? "More" : "Less"} of ${id}`, click: () => step(up) },
      up ? "+" : "−",
    );
  const packs = live("span", { class: "description" }, () => {
    field.ariaInvalid = lineProblems(draft, id).length > 0;
    field.classList.toggle("edited", draft.edits.has(id));
    const [pack, unit] = asBought(product, draft.quantity(id) ?? 0);
    return pack !== 1 && `${whole((draft.quantity(id) ?? 0) / pack)} × ${unit}`;
  });
  return [html("span", { class: "stepper" }, button(false), field, button(true)), packs];
}

function lineRemark(draft, id) {
  const line = draft.proposal.get(id);
  return [
    live("span", { class: "problem" }, () => lineProblems(draft, id).join(" ")),
    line?.flag && html("span", { class: "flag" }, line.flag),
    html("span", { class: "reason" }, line ? line.reason : "Added by you."),
  ];
}

function productAdder(draft, redraw) {
  const listed = new Set(draft.productIds);
  const others = [...draft.products.values()].filter((p) => !listed.has(p.product_id) && !p.discontinued && p.moq);
  const change = ({ target }) => {
    const { product_id: id, moq } = others[target.selectedIndex - 1];
    draft.set(id, String(moq));
    redraw();
    [...document.querySelectorAll("#order input")].find((field) => field.ariaLabel === `Units of ${id}`)?.focus();
  };
  const options = others.map((product) =>
    html("option", {}, [product.product_id, product.description].join(" ").trim()),
  );
  return (
    others.length > 0 &&
    html("select", { "aria-label": "Add a product", change }, html("option", {}, "Add a product…"), options)
  );
}

function resetButton(draft, redraw) {
  const click = () => {
    draft.reset();
    redraw();
  };
  return live(
    "span",
    {},
    () => draft.edits.size > 0 && html("button", { class: "plain", click }, "Back to the proposal"),
  );
}

function orderBar(draft) {
  const problems = [
    isOutOfDate(draft.supplier) && "Out of date: run it again before ordering.",
    ...orderProblems(draft),
  ];
  const said = problems.filter(Boolean).join(" ");
  const kept = store.works ? "" : ", which this browser cannot keep";
  return [
    html(
      "div",
      { role: "status" },
      html("strong", { id: "order-value" }, twoPlaces(draft.value)),
      ` in ${counted(draft.lines.length, "line")}`,
      draft.edits.size > 0 && `, ${counted(draft.edits.size, "edit")}${kept}`,
      html(
        "span",
        { id: "order-terms", class: said ? "problem" : "kept" },
        said || (draft.lines.length ? "Every term is kept." : "Nothing to order."),
      ),
    ),
    html("div", { class: "actions" }, downloadButtons(draft)),
  ];
}

function afterSending(draft) {
  const placed = html("input", {
    type: "checkbox",
    checked: draft.placed ? "" : null,
    change: () => draft.setPlaced(placed.checked),
  });
  const address = html(
    "textarea",
    { rows: 3, "aria-label": "Deliver to", input: () => store.write("address", address.value) },
    store.read("address"),
  );
  return html(
    "div",
    { class: "sending" },
    html("label", {}, placed, " I have placed this order"),
    note(
      "Then put its rows for open_orders in your data folder, so that it is not proposed again. They stop counting once your export lists the order or the goods have come.",
      draft.supplier.min_reorder_interval_days > 0 &&
        ` The supplier's ${counted(draft.supplier.min_reorder_interval_days, "day")} between orders count from the order_date in those rows, or else from its last_order_date.`,
    ),
    folded("Your name and delivery address, for every purchase order downloaded here", address),
  );
}

function minimumMeters(draft) {
  return minimums(draft).map(({ label, value, minimum, format, problem }) => {
    const bar = { value, capacity: 1.05 * Math.max(value, minimum), mark: minimum };
    return html(
      "div",
      { class: problem ? "short" : null },
      meter(label, `${format(value)} against a minimum of ${format(minimum)}`, bar),
    );
  });
}

const CONTAINERS_DRAWN = 12;

function containerMeters(draft) {
  const [{ supplier }, loads] = [draft, draft.loads ?? []];
  const numbers = [...new Set(loads.map((load) => load.container_number))];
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

const loadColumns = [
  productColumn,
  numberColumn("Container", "container_number"),
  numberColumn("Lots", "lots", amount),
  numberColumn("Units", "quantity", exactly),
  numberColumn("Volume, m³", "volume", twoPlaces),
  numberColumn("Weight, kg", "weight"),
];
