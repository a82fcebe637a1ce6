// A form as an .xlsx file (ECMA-376): a few XML parts in a ZIP archive without compression.

import { PAGE, sum } from "./data.js";
import { dayNumber } from "./format.js";

const CRC_TABLE = Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

const crc32 = (bytes) => ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1);

/** `files` maps names to text. The result is the archive in pieces, for a Blob. */
function zip(files) {
  const short = (...values) => values.flatMap((value) => [value & 255, (value >>> 8) & 255]);
  const long = (...values) => values.flatMap((value) => short(value, value >>> 16));
  const [entries, directory, encoder] = [[], [], new TextEncoder()];
  const size = (pieces) => sum(pieces, (piece) => piece.length);
  for (const [path, text] of Object.entries(files)) {
    const [name, data] = [encoder.encode(path), encoder.encode(text)];
    const header = [
      ...short(20, 0, 0, 0, 33),
      ...long(crc32(data), data.length, data.length),
      ...short(name.length, 0),
    ];
    directory.push([...long(0x02014b50), ...short(20), ...header, ...short(0, 0, 0), ...long(0, size(entries))], name);
    entries.push([...long(0x04034b50), ...header], name, data);
  }
  const count = Object.keys(files).length;
  const end = [...long(0x06054b50), ...short(0, 0, count, count), ...long(size(directory), size(entries)), 0, 0];
  return [...entries, ...directory, end].map((piece) => Uint8Array.from(piece));
}

const OPEN_XML = "http://schemas.openxmlformats.org";
const RELATIONS = `${OPEN_XML}/officeDocument/2006/relationships`;
const SHEET_XMLNS = `xmlns="${OPEN_XML}/spreadsheetml/2006/main"`;
const EXCEL_DAY_OF_1970 = 25569;
const FIRST_OWN_FORMAT = 164; // the lower numbers are Excel's built-in formats
const MAX_CELL_LENGTH = 32767;
const [LEAST_WIDTH, MOST_WIDTH] = [15, 45]; // of a column, in characters
const CELL_KINDS = Object.keys(PAGE.cellFormats);
const CELL_LOOKS = {
  plain: { font: 0, wrap: 1 },
  bold: { font: 1 },
  fact: { font: 0, side: "left" },
  header: { font: 1, fill: 2 },
  title: { font: 2 },
  warning: { font: 3 },
};

/** Escapes markup, what XML cannot hold, and text that Excel would read as such an escape. */
const cellText = (text) =>
  text
    .slice(0, MAX_CELL_LENGTH)
    // eslint-disable-next-line no-control-regex -- these are what XML cannot hold
    .replace(/_(?=x[\da-f]{4}_)|[\0-\x08\x0b-\x1f\ufffe\uffff]/gi, (letter) => {
      return `_x${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`;
    })
    .replace(/[&<>]/g, (letter) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[letter]);

function stylesPart() {
  const formats = CELL_KINDS.map(
    (kind, at) => `<numFmt numFmtId="${FIRST_OWN_FORMAT + at}" formatCode="${PAGE.cellFormats[kind]}"/>`,
  );
  const fonts = [
    '<sz val="11"/>',
    '<b/><sz val="11"/>',
    '<b/><sz val="16"/>',
    '<b/><sz val="11"/><color rgb="FFB3261E"/>',
  ];
  const fills = ['"none">', '"gray125">', '"solid"><fgColor rgb="FFE8EDF2"/>'];
  const styles = Object.values(CELL_LOOKS).flatMap(({ font, fill = 0, side, wrap = 0 }) =>
    CELL_KINDS.map((kind, at) => {
      const horizontal = side ?? (kind === "text" || kind === "date" ? "left" : "right");
      return `<xf numFmtId="${FIRST_OWN_FORMAT + at}" fontId="${font}" fillId="${fill}" borderId="0" xfId="0"
 applyFont="1" applyFill="1" applyNumberFormat="1" applyAlignment="1">
<alignment horizontal="${horizontal}" vertical="top" indent="1" wrapText="${wrap}"/></xf>`;
    }),
  );
  return `<styleSheet ${SHEET_XMLNS}><numFmts>${formats.join("")}</numFmts>
<fonts>${fonts.map((font) => `<font>${font}<name val="Calibri"/></font>`).join("")}</fonts>
<fills>${fills.map((fill) => `<fill><patternFill patternType=${fill}</patternFill></fill>`).join("")}</fills>
<borders><border/></borders><cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>${styles.join("")}</cellXfs>
<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`;
}

/** Text is only ever a string cell, so it cannot become a formula. */
function cellXml([value, kind, look], place) {
  const style = 1 + Object.keys(CELL_LOOKS).indexOf(look) * CELL_KINDS.length + CELL_KINDS.indexOf(kind);
  if (value == null || value === "") return "";
  if (typeof value === "number" || (kind === "date" && look !== "header")) {
    return `<c r="${place}" s="${style}"><v>${kind === "date" ? dayNumber(value) + EXCEL_DAY_OF_1970 : value}</v></c>`;
  }
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${cellText(value)}</t></is></c>`;
}

function sheetPart({ warning, facts }, { title, columns, rows, totals }) {
  const cells = (values, look) => values.map((value, at) => [value, columns[at].kind, look]);
  const lines = [
    [[title, "text", "title"]],
    [[warning, "text", "warning"]],
    ...facts.map(([label, kind, value]) => [
      [label, "text", "bold"],
      [label === "Deliver to" ? value.replace(/\s*\n\s*/g, ", ") : value, kind, "fact"],
    ]),
    [],
    columns.map(({ label, kind }) => [label, kind, "header"]),
    ...rows.map((row) => cells(row, "plain")),
    ...totals.map((row) => cells(row, "bold")),
  ];
  const rowXml = (line, row) =>
    `<row r="${row + 1}">${line.map((cell, at) => cellXml(cell, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[at] + (row + 1))).join("")}</row>`;
  const widths = columns.map((_, at) => {
    const width = Math.min(MOST_WIDTH, Math.max(LEAST_WIDTH, ...rows.map((row) => (row[at]?.length ?? 0) + 4)));
    return `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`;
  });
  return `<worksheet ${SHEET_XMLNS}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
<sheetViews><sheetView showGridLines="0" workbookViewId="0"/></sheetViews><cols>${widths.join("")}</cols>
<sheetData>${lines.map(rowXml).join("")}</sheetData><pageSetup fitToHeight="0"/></worksheet>`;
}

export function formWorkbook(form) {
  const sheets = form.grids.map((grid, at) => ["worksheet", `worksheets/sheet${at + 1}.xml`, sheetPart(form, grid)]);
  const parts = [...sheets, ["styles", "styles.xml", stylesPart()]];
  const relations = (targets) => {
    const one = ([type, path], at) => `<Relationship Id="rId${at + 1}" Type="${RELATIONS}/${type}" Target="${path}"/>`;
    return `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">${targets.map(one).join("")}</Relationships>`;
  };
  const typeOf = ([type, path]) =>
    `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  const names = form.grids.map(({ title }, at) => `<sheet name="${title}" sheetId="${at + 1}" r:id="rId${at + 1}"/>`);
  return zip({
    "[Content_Types].xml": `<Types xmlns="${OPEN_XML}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
${[["sheet.main", "workbook.xml"], ...parts].map(typeOf).join("")}</Types>`,
    "_rels/.rels": relations([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook ${SHEET_XMLNS} xmlns:r="${RELATIONS}"><bookViews><workbookView/></bookViews>
<sheets>${names.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relations(parts),
    ...Object.fromEntries(parts.map(([, path, text]) => [`xl/${path}`, text])),
  });
}
