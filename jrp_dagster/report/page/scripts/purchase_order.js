// An edited order as a purchase order. It says what purchase_order.py says of a proposed one; a test holds them equal.

import { distinct, isOutOfDate, only, productOf, sum } from "./data.js";
import { store } from "./edits.js";
import { MONEY_TOLERANCE, sixPlaces } from "./format.js";
import { asBought, column, gridOf, productColumns, quantityColumns, valuesOf } from "./forms.js";
import { containerCount } from "./terms.js";

const cents = (money) => Math.floor(money * 100 + 0.5 + MONEY_TOLERANCE);

function priceAsBought({ product, quantity, unit_cost: cost }) {
  const [pack] = asBought(product, quantity);
  return sixPlaces(cost * pack);
}

function linesGrid({ lines, freight }) {
  const amounts = lines.map((line) => cents(line.quantity * line.unit_cost) / 100);
  const columns = [
    ...productColumns(lines),
    column("Place of delivery", "text", valuesOf(lines, "location"), distinct(lines, "location").length > 1),
    column("Delivery date", "date", valuesOf(lines, "arrival_date"), !only(lines, "arrival_date")),
    ...quantityColumns(lines),
    column("Price", "price", lines.map(priceAsBought)),
    column("Amount", "money", amounts),
  ];
  const goods = sum(amounts, cents);
  const total = (label, inCents) => [label, inCents / 100];
  const parts = freight ? [total("Subtotal", goods), total("Freight", cents(freight))] : [];
  return gridOf("Purchase order", columns, [...parts, total("Total", goods + cents(freight))]);
}

function loadsGrid({ supplier }, loads) {
  const size = (label, field) => {
    const values = loads.map((load) => sixPlaces(load[field] ?? 0));
    return column(label, "measure", values, valuesOf(loads, field).some(Boolean));
  };
  const [quantity, unit] = quantityColumns(loads.map((it) => ({ ...it, product: productOf(supplier, it.product_id) })));
  return gridOf("Load list", [
    column("Container", "whole", valuesOf(loads, "container_number")),
    column("Product", "text", valuesOf(loads, "product_id")),
    quantity,
    unit,
    size("Volume, m³", "volume"),
    size("Weight, kg", "weight"),
  ]);
}

export function purchaseOrder(draft) {
  const { supplier, lines } = draft;
  const loads = draft.loads ?? [];
  const total = (field) => lines.every((line) => line[field]) && sixPlaces(sum(lines, (line) => line[field]));
  const facts = [
    ["Supplier", "text", supplier.supplier_id],
    ["Order number", "text", orderNumber(supplier)],
    ["Order date", "date", supplier.order_date],
    ["Delivery date", "date", only(lines, "arrival_date")],
    ["Place of delivery", "text", only(lines, "location")],
    ["Volume, m³", "measure", total("volume")],
    ["Weight, kg", "measure", total("weight")],
    ["Containers", "whole", containerCount(loads)],
    ["Deliver to", "text", store.read("address")?.trim()],
  ];
  const later = supplier.foreseen ? "Not this week: this order is foreseen from expected sales." : null;
  return {
    subject: supplier.supplier_id,
    reference: `order ${orderNumber(supplier)}`,
    signatures: ["Ordered by", "Date and signature"],
    warning: isOutOfDate(supplier) ? "Out of date: do not send this order." : later,
    facts: facts.filter(([, , value]) => value),
    grids: [linesGrid(draft), ...(loads.length ? [loadsGrid(draft, loads)] : [])],
  };
}

export const orderNumber = (supplier) => `${supplier.order_date.replaceAll("-", "")}-${supplier.file_name}`;
