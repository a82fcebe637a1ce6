// Shows the view that the address names: #view=plan, #view=record, #view=backtest, #supplier=ID with &product=ID and
// &location=NAME, #location=NAME, #from=NAME&to=NAME, or else this week's work.

import { backtestView } from "./backtest.js";
import { cellWithTerms, hasResults, latestRun, productRows, report, rowsAt, suppliersById } from "./data.js";
import { drafts } from "./draft.js";
import { breadcrumbs, heading, html } from "./elements.js";
import { day } from "./format.js";
import { lanes, openLanes } from "./lanes.js";
import { locationView } from "./locations.js";
import { planView } from "./overview.js";
import { productView } from "./product.js";
import { supplierView } from "./supplier.js";
import { recordView } from "./track_record.js";
import { laneView } from "./transfers.js";
import { weekView } from "./week.js";

const main = document.querySelector("main");

const VIEWS = { week: weekView, plan: planView, record: recordView, backtest: backtestView };
const firstView = hasResults() ? "week" : report.backtest.length ? "backtest" : "plan";

// Going back finds a list where it was left. The plan is kept whole, with its search and order; the week follows edits.
const left = { name: null, scroll: {}, plan: null };

function listView(name) {
  if (name === "plan") return (left.plan ??= html("div", {}, planView()));
  return html("div", {}, VIEWS[name]());
}

const DETAILS = ["product", "location", "supplier", "from", "to"];

function detailView(place) {
  const [id, name, supplierId, from, to] = DETAILS.map((part) => place.get(part));
  if (from != null || to != null) {
    const lane = lanes().find((each) => each.from === from && each.to === to);
    return lane ? laneView(lane) : notFound(`transfers from ${from} to ${to}`);
  }
  if (supplierId == null) {
    const row = report.locations.find((each) => each.location === name);
    return row ? locationView(row) : notFound(name == null ? `supplier for product ${id}` : `location ${name}`);
  }
  const supplier = suppliersById.get(supplierId);
  if (!supplier) return notFound(`supplier ${supplierId}`);
  if (id == null) return supplierView(supplier);
  const [product] =
    name == null ? productRows(supplier, "products", id) : rowsAt(supplier, "cells", id, name).map(cellWithTerms);
  return product ? productView(supplier, product) : notFound(`product ${id}${name == null ? "" : ` at ${name}`}`);
}

const notFound = (what) => [breadcrumbs(), heading(`This report has no ${what}`)];

function show() {
  const place = new URLSearchParams(location.hash.slice(1));
  if (left.name) left.scroll[left.name] = scrollY;
  const named = Object.hasOwn(VIEWS, place.get("view")) ? place.get("view") : firstView;
  left.name = DETAILS.some((part) => place.has(part)) ? null : named;
  main.replaceChildren(left.name ? listView(left.name) : html("div", {}, detailView(place)));
  for (const tab of document.querySelectorAll(".tabs a"))
    tab.ariaCurrent = tab.dataset.view === left.name ? "page" : null;
  document.title = [...DETAILS.map((part) => place.get(part)), "Replenishment plan"].filter(Boolean).join(" · ");
  scrollTo(0, left.scroll[left.name] ?? 0);
}

function setPrinting(printing) {
  for (const list of main.querySelectorAll(".table")) list.setPrinting(printing);
  for (const part of main.querySelectorAll("#loads details")) part.toggleAttribute("open", printing);
}

history.scrollRestoration = "manual";
addEventListener("hashchange", () => {
  show();
  main.querySelector("h1").focus({ preventScroll: true });
});
// Another tab has edited an order or transfers: this one must not show, or save, the older quantities.
addEventListener("storage", () => {
  drafts.clear();
  openLanes.clear();
  show();
});
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
if (latestRun) document.getElementById("dateline").textContent = `Stock date ${day(latestRun.stock_date)}`;
show();
