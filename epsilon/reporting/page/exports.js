// Rows of a grid as text, in the forms that formats.py gives to whole tables.

function asCsv(columns, rows, { warning, missing }) {
  const field = (value) => {
    const formula = typeof value === "string" && /^\s*[=+\-@]/.test(value) && !/^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(value);
    const text = (formula ? "'" : "") + (value ?? "");
    return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const names = columns.flatMap(({ key, bounds }) => (bounds ? [key, `${key}_low`, `${key}_high`] : [key]));
  const cells = (row) => columns.flatMap(({ values, bounds }) => [values[row], ...(bounds ? (bounds[row] ?? [null, null]) : [])]);
  const lacking = warning ? { missing, incomplete: warning } : {};
  const lines = [[...names, ...Object.keys(lacking)], ...rows.map((row) => [...cells(row), ...Object.values(lacking)])];
  return lines.map((line) => line.map(field).join(",") + "\n").join("");
}

function asLatex(columns, rows, { warning, latexEscapes }, comment) {
  const escaped = (text) => [...text].map((character) => latexEscapes[character] ?? character).join("");
  const number = (text) => text.replace(/(?<!e)-/g, () => "$-$").replace(" %", "\\,\\%");
  const cell = (column, row) => {
    const [text, interval] = [textOf(column, row), column.intervals?.[row]];
    if (text === null) return "--";
    return column.numeric ? number(text) + (interval ? ` {\\scriptsize ${number(interval)}}` : "") : escaped(text);
  };
  const line = (cells) => `${cells.join(" & ")} \\\\`;
  return [
    `% ${comment}`,
    `\\begin{tabular}{@{}${columns.map(({ numeric }) => (numeric ? "r" : "l")).join("")}@{}}`,
    "\\toprule",
    line(columns.map(({ latex }) => latex)),
    "\\midrule",
    ...rows.map((row) => line(columns.map((column) => cell(column, row)))),
    "\\bottomrule",
    ...(warning ? [line([`\\multicolumn{${columns.length}}{@{}l@{}}{\\footnotesize ${escaped(warning)}}`])] : []),
    "\\end{tabular}\n",
  ].join("\n");
}

// A spreadsheet takes this from the clipboard, a field to a cell.
function asTabbed(columns, rows) {
  const guarded = (text) => text.replace(/^(?=\s*[=+\-@"])/, "'");
  const cell = (column, row) => {
    const text = [textOf(column, row), column.intervals?.[row]].filter(Boolean).join(" ");
    return column.numeric ? text : guarded(text);
  };
  const lines = [columns.map(({ title }) => guarded(title)), ...rows.map((row) => columns.map((column) => cell(column, row)))];
  return lines.map((line) => line.join("\t") + "\n").join("");
}

function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function copy(button, text) {
  button.dataset.label ??= button.textContent;
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Not permitted";
  }
  setTimeout(() => (button.textContent = button.dataset.label), 2000);
}
