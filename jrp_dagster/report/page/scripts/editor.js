// The parts for editing lines that an order and a lane's transfers share.

import { store } from "./edits.js";
import { html, live, notice } from "./elements.js";
import { counted, twoPlaces, whole } from "./format.js";
import { asBought } from "./forms.js";
import { numberColumn, productSearch, table } from "./table.js";

const EDITOR_ROWS = 100;

/**
 * The column of quantities. A row is a product with its line's `key`.
 * `rules` has `label(key)`, `step(key, up)`, `problems(key)`, and `changed()`, which is called after each edit.
 */
export function quantityColumn(edits, rules) {
  return {
    ...numberColumn("Units", ({ key }) => edits.quantity(key)),
    show: (row) => quantityField(edits, row, rules),
    kind: "number field",
  };
}

function quantityField(edits, product, { label, step, problems, changed }) {
  const { key } = product;
  const edit = () => {
    edits.set(key, field.value);
    changed();
  };
  const move = (up) => {
    field.value = step(key, up);
    edit();
  };
  const keydown = (event) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    move(event.key === "ArrowUp");
  };
  const field = html("input", {
    type: "number",
    min: 0,
    step: product.planning_unit,
    value: edits.quantity(key),
    "aria-label": `Units of ${label(key)}`,
    "data-key": key,
    input: edit,
    wheel: () => field.blur(), // scrolling the page must not change a quantity
    keydown,
  });
  const button = (up) =>
    html(
      "button",
      { tabindex: -1, "aria-label": `${up ? "More" : "Less"} of ${label(key)}`, click: () => move(up) },
      up ? "+" : "−",
    );
  const packs = live("span", { class: "description" }, () => {
    field.ariaInvalid = problems(key).length > 0;
    field.classList.toggle("edited", edits.edits.has(key));
    const [pack, unit] = asBought(product, edits.quantity(key) ?? 0);
    return pack !== 1 && `${whole((edits.quantity(key) ?? 0) / pack)} × ${unit}`;
  });
  return [html("span", { class: "stepper" }, button(false), field, button(true)), packs];
}

/** The lines in pages, with a search where they need more than one. */
export function linesTable(columns, rows, remark) {
  const list = table(columns, rows, { remark, pageRows: EDITOR_ROWS });
  return [rows.length > EDITOR_ROWS && productSearch(list, rows), list];
}

/** A proposal's reason quotes its own quantity, so it says when that is no longer the line's. */
export function reasonFor(edits, key, isEdited) {
  const line = edits.proposal.get(key);
  if (!line) return html("span", { class: "reason" }, "Added by you.");
  return live("span", { class: "reason" }, () => line.reason && [isEdited() && "As proposed: ", line.reason]);
}

/** `choices` are products, each with the `key` and the `units` of the line that it would add. */
export function productAdder(edits, choices, redraw) {
  const listed = new Set(edits.keys);
  const others = choices.filter(({ key }) => !listed.has(key));
  const choose = ({ target }) => {
    const { key, units } = others[target.selectedIndex - 1];
    edits.set(key, String(units));
    redraw();
    [...document.querySelectorAll(".editor input")].find((field) => field.dataset.key === key)?.focus();
  };
  const options = others.map((product) =>
    html("option", {}, [product.product_id, product.description].join(" ").trim()),
  );
  return (
    others.length > 0 &&
    html("select", { "aria-label": "Add a product", change: choose }, html("option", {}, "Add a product…"), options)
  );
}

export function resetButton(edits, redraw) {
  const click = () => {
    edits.reset();
    redraw();
  };
  return live(
    "span",
    {},
    () => edits.edits.size > 0 && html("button", { class: "plain", click }, "Back to the proposal"),
  );
}

export const supersededNotice = (edits) =>
  edits.superseded && notice("info", "This is a new proposal.", "Your edits were to an earlier one, and do not apply.");

/** The bar that stays in view. `downloads` maps each button's text to what it does; the first is the main one. */
export function totalBar(edits, { extras, problems, allWell, downloads }) {
  const said = problems.filter(Boolean).join(" ");
  const kept = store.works ? "" : ", which this browser cannot keep";
  const disabled = edits.isReadable && edits.lines.length > 0 ? null : "";
  const button = ([text, click], at) => html("button", { class: at ? "action" : "action main", disabled, click }, text);
  return [
    html(
      "div",
      { role: "status" },
      html("strong", { id: "order-value" }, twoPlaces(edits.value)),
      ` in ${counted(edits.lines.length, "line")}`,
      edits.edits.size > 0 && `, ${counted(edits.edits.size, "edit")}${kept}`,
      extras && html("span", { id: "order-extras" }, extras),
      html("span", { id: "order-terms", class: said ? "problem" : "kept" }, said || allWell),
    ),
    html("div", { class: "actions" }, Object.entries(downloads).map(button)),
  ];
}

export function placedBox(edits, text) {
  const box = html("input", {
    type: "checkbox",
    checked: edits.placed ? "" : null,
    change: () => edits.setPlaced(box.checked),
  });
  return html("label", {}, box, " ", text);
}
