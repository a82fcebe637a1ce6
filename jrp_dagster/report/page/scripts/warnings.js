// What was found in the input data, and the run that produced the figures.

import { report, settingsOf } from "./data.js";
import { badge, facts, folded, jump, notice, section, supplierLink } from "./elements.js";
import { counted, day, moment, words } from "./format.js";
import { FEW_ROWS, proseColumn, table, textColumn } from "./table.js";

function issuePlace(issue) {
  const parts = [issue.file, issue.row != null && `row ${issue.row}`, issue.column];
  return parts.filter(Boolean).join(", ");
}

const whereColumn = textColumn("Where", "file", (row) => [
  row.supplier_id != null && [supplierLink(row), " "],
  issuePlace(row),
]);

function issueCount(issues) {
  const count = (severity) => issues.filter((issue) => issue.severity === severity).length;
  const found = ["error", "warning", "note"].filter(count);
  return found.map((severity) => counted(count(severity), severity)).join(" and ");
}

export function issuesNotice(issues) {
  const serious = issues.filter((issue) => issue.severity !== "note");
  if (!serious.length) return null;
  return notice("warn", `${issueCount(serious)} about the data.`, jump("issues", "Read before acting"));
}

/** What only the user can know, such as why a product fell silent, is asked rather than guessed. */
export const isQuestion = (issue) => issue.severity !== "note" && /\?(\s|$)/.test(issue.message);

export function questionsSection(questions) {
  const columns = [proseColumn("Question", "message"), whereColumn];
  return questions.length > 0 && section("questions", "Questions for you", table(columns, questions, { pageRows: 3 }));
}

/** The warnings that name a product; at a location, without those that name it at others only. */
export function issuesAbout({ supplier_id: supplierId, product_id: id, location: place }) {
  const literal = id.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const names = ({ message }) => new RegExp(`[Pp]roduct ['"]?${literal}['"]?[.,:;?]?(\\s|$)`).test(message);
  const longestFirst = report.locations.map((row) => row.location).sort((one, other) => other.length - one.length);
  const isHere = ({ message }) => {
    const rests = message.split(`${id} at `).slice(1);
    const placeIn = (rest) => longestFirst.find((name) => rest.startsWith(name));
    return !place || !rests.length || rests.map(placeIn).includes(place);
  };
  return report.data_issues.filter(
    (issue) => issue.severity !== "note" && issue.supplier_id === supplierId && names(issue) && isHere(issue),
  );
}

export function issuesSection(issues) {
  const columns = [
    textColumn("Severity", "severity", (row) => badge(row.severity === "note" ? "info" : "warn", words(row.severity))),
    whereColumn,
    proseColumn("What was found", "message"),
  ];
  return section("issues", "Data warnings", table(columns, issues, { pageRows: FEW_ROWS }));
}

export function runSection(run, title) {
  if (!run) return null;
  const settings = Object.entries(settingsOf(run)).map(([name, value]) => [name, JSON.stringify(value)]);
  return section(
    "run",
    title,
    facts([
      ["Started", moment(run.started_at)],
      ["Stock date", day(run.stock_date)],
      ["Method", settingsOf(run).method],
      ["Version", run.package_version],
      ["Run", run.run_id],
    ]),
    folded("Settings", facts(settings)),
    folded("Input files (SHA-256)", facts(Object.entries(JSON.parse(run.input_hashes ?? "{}")))),
  );
}
