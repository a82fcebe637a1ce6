// What to do today for one supplier: the next order, its containers, and the products to expedite.

function orderSection(supplier, detail) {
  if (!supplier.order_date) {
    const reviewed = hasFigures(supplier) || (supplier.drift != null && supplier.drift !== "failed");
    return (
      reviewed &&
      section(
        "order",
        "Next order",
        note(supplier.out_of_date ? "Nothing was due when last worked out." : "Nothing is due at the next review."),
      )
    );
  }
  const lines = detail.order_proposals;
  const due = lines.filter((line) => line.line_type === "due").length;
  return section(
    "order",
    "Next order",
    html(
      "p",
      {},
      html("strong", {}, `An order worth ${twoPlaces(supplier.order_value)} on ${day(supplier.order_date)}`),
      `, to arrive on ${day(supplier.arrival_date)}: ${counted(due, "line")} due`,
      due < lines.length && ` and ${whole(lines.length - due)} brought forward`,
      ". ",
      !supplier.below_minimum && supplier.order_note,
    ),
    html("div", { class: "meters" }, minimumMeter(supplier), containerMeters(supplier, detail.container_loads)),
    table(orderColumns(lines), lines, { remark: (line) => line.reason, pageRows: 10 }),
    detail.container_loads.length > 0 && loadList(detail.container_loads),
  );
}

const sizeColumns = [numberColumn("Volume, m³", "volume", twoPlaces), numberColumn("Weight, kg", "weight")];

function orderColumns(lines) {
  return [
    productColumn,
    textColumn("Line", "line_type", (line) =>
      badge(line.line_type === "due" ? "strong" : "info", words(line.line_type)),
    ),
    numberColumn("Units", "quantity"),
    numberColumn("Of which due", "due_quantity"),
    numberColumn("Value", "value", twoPlaces),
    ...sizeColumns.filter((column) => lines.some(column.value)),
  ];
}

function minimumMeter({ order_value: value, min_order_value: minimum }) {
  if (!minimum) return null;
  const text = `${twoPlaces(value)} against a minimum of ${twoPlaces(minimum)}`;
  return html(
    "div",
    {},
    meter("Order value", text, { value, capacity: 1.05 * Math.max(value, minimum), mark: minimum }),
  );
}

function containerMeters(supplier, loads) {
  const numbers = [...new Set(loads.map((load) => load.container_number))];
  const limits = [
    ["volume", supplier.container_volume, "m³"],
    ["weight", supplier.container_weight, "kg"],
  ].filter(([, capacity]) => capacity);
  const meters = numbers.map((number) => {
    const contents = loads.filter((load) => load.container_number === number);
    const bars = limits.map(([field, capacity, unit]) => {
      const value = sum(contents, (load) => load[field]);
      const text = `${amount(value)} of ${amount(capacity)} ${unit} (${level(value / capacity, supplier.min_fill)})`;
      return meter(`Container ${number}, ${field}`, text, { value, capacity, mark: supplier.min_fill * capacity });
    });
    return html("div", {}, bars);
  });
  return meters.length
    ? [meters, note(`The line marks the minimum fill of ${percent(supplier.min_fill)}, by volume or by weight.`)]
    : null;
}

function loadList(loads) {
  const columns = [
    productColumn,
    numberColumn("Container", "container_number"),
    numberColumn("Lots", "lots", amount),
    numberColumn("Units", "quantity"),
    ...sizeColumns,
  ];
  return html("div", { id: "loads" }, folded("Load list", table(columns, loads)));
}

function expediteSection(rows) {
  if (!rows.length) return null;
  const columns = [
    productColumn,
    numberColumn("On hand", "on_hand"),
    numberColumn("Chance of running out", "stockout_probability", percent),
    numberColumn("Units short, expected", "expected_short_units", onePlace),
    numberColumn("Short from", "first_short_date", day),
    numberColumn("A new order arrives", "first_arrival_date", day),
  ];
  const why = note(
    "These may run out before a new order can arrive, which no safety days can prevent. Chase open orders or find stock elsewhere.",
  );
  return section("expedite", "Products to expedite", why, table(columns, rows, { pageRows: 10 }));
}
