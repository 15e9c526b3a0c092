// A table that sorts, filters and exports. Only the rows in view are in the document, so its length is no burden.

const MOST_PRINTED = 1000; // rows
const PRINT_WIDTH = 700; // pixels between the margins of A4 and of Letter
const LONG_TEXT = 30; // characters
const COLLATOR = new Intl.Collator("en", { numeric: true });

// Texts become text nodes, so they are never read as markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function textOf({ values, texts, numeric, decimals, percent }, row) {
  if (texts || !numeric || values[row] === null) return (texts ?? values)[row];
  const value = values[row] * (percent ? 100 : 1);
  return (decimals === null ? String(Number(value.toPrecision(3))) : value.toFixed(decimals)) + (percent ? " %" : "");
}

// The test of a row that a filter's text stands for, or null if it stands for none.
function filterOf(column, typed) {
  const text = typed.trim().toLowerCase();
  if (!column.numeric) {
    const [, sign, word] = text.match(/^([=!]?)\s*(.*)/);
    const cell = (row) => column.values[row]?.toLowerCase() ?? "";
    return sign === "=" ? (row) => cell(row) === word : (row) => cell(row).includes(word) !== (sign === "!");
  }
  const plain = text.replace(/[\s%]/g, "").replaceAll(",", ".");
  const [, sign, bound] = plain.match(/^(<=|>=|<|>|!=?|=?)(.*)/);
  const [low, high = low] = bound.split("..").map((end) => (end ? Number(end) / (column.percent ? 100 : 1) : NaN));
  if (Number.isNaN(low + high) || (sign && bound.includes(".."))) return null;
  const value = (row) => column.values[row];
  const equals = (row) => value(row) === low || parseFloat(textOf(column, row)) === Number(bound);
  const tests = {
    "<": (row) => value(row) < low,
    ">": (row) => value(row) > low,
    "<=": (row) => value(row) <= low,
    ">=": (row) => value(row) >= low,
    "!": (row) => !equals(row),
    "!=": (row) => !equals(row),
  };
  const test = tests[sign] ?? ((row) => equals(row) || (low <= value(row) && value(row) <= high));
  return (row) => value(row) !== null && test(row);
}

class Grid {
  // `nameOf` may give what stands in a row's first cell.
  constructor(root, data, nameOf = null) {
    Object.assign(this, { root, data, nameOf, columns: data.tables[root.id], table: root.querySelector("table") });
    this.all = this.columns[0].values.map((_, row) => row);
    this.pageRows = matchMedia("(max-width: 640px)").matches ? data.rows / 4 : data.rows;
    this.isLong = this.all.length > this.pageRows;
    this.table.classList.add("cards");
    this.makeTools();
    this.makeHead();
    addEventListener("beforeprint", () => this.root.open && this.prepareToPrint());
    addEventListener("afterprint", () => this.show(this.first));
  }

  get shown() {
    return this.columns.filter((column) => !column.hidden);
  }

  makeTools() {
    const { root, data } = this;
    const button = (text, onclick) => element("button", { type: "button", onclick }, text);
    const [title, note] = ["h2", ".note"].map((selector) => root.querySelector(selector).textContent);
    this.count = element("output");
    this.back = button("Previous", () => this.show(this.first - this.pageRows));
    this.next = button("Next", () => this.show(this.first + this.pageRows));
    const tools = root.querySelector(".tools");
    tools.replaceChildren(
      ...(this.isLong ? [this.back, this.next, this.count] : []),
      button("CSV", () => download(`${root.id}.csv`, asCsv(this.shown, this.rows, data))),
      button("LaTeX", () => download(`${root.id}.tex`, asLatex(this.shown, this.rows, data, this.nameOf ? title : `${title}. ${note}`))),
      button("Copy", ({ target }) => copy(target, asTabbed(this.shown, this.rows))),
    );
    if (!this.nameOf) return;
    const box = (column) => {
      const onchange = ({ target }) => {
        column.hidden = !target.checked;
        this.makeHead();
      };
      return element("label", {}, element("input", { type: "checkbox", checked: !column.hidden, onchange }), column.title);
    };
    const choice = element("div", { className: "choice", hidden: true }, ...this.columns.slice(1).map(box));
    tools.append(button("Columns", ({ target }) => (target.ariaExpanded = !(choice.hidden = !choice.hidden))));
    tools.after(choice);
  }

  // The filters have a row of their own, which a selection leaves out, so a copied table keeps its columns.
  makeHead() {
    const heading = (column) => {
      const button = element("button", { type: "button", onclick: () => this.sortBy(column) }, column.title);
      return (column.heading = element("th", { scope: "col", className: column.numeric ? "number" : "" }, button));
    };
    const filter = (column) => {
      const field = { type: "search", size: 1, placeholder: "Filter", ariaLabel: `Filter ${column.title}` };
      return element("td", {}, (column.filter ??= element("input", { ...field, oninput: () => this.select() })));
    };
    const head = element("thead", {}, element("tr", {}, ...this.shown.map(heading)));
    if (this.isLong || this.nameOf) head.append(element("tr", { className: "filters" }, ...this.shown.map(filter)));
    this.table.replaceChildren(head, element("tbody"));
    this.select();
  }

  sortBy(column) {
    this.direction = this.sorted === column ? -this.direction : 1;
    this.sorted = column;
    const { values, numeric } = column;
    const order = numeric ? (a, b) => a - b : COLLATOR.compare;
    const empty = (row) => values[row] === null; // last, in either direction
    this.all.sort((a, b) => (empty(a) || empty(b) ? empty(a) - empty(b) : this.direction * order(values[a], values[b])));
    this.select();
  }

  select() {
    this.rows = this.all;
    for (const column of this.shown) {
      column.heading.ariaSort = column !== this.sorted ? null : this.direction > 0 ? "ascending" : "descending";
      const test = column.filter?.value.trim() ? filterOf(column, column.filter.value) : () => true;
      if (column.filter) column.filter.ariaInvalid = !test;
      this.rows = test ? this.rows.filter(test) : [];
    }
    this.show(0);
  }

  show(first) {
    this.first = first;
    this.fill(first, this.pageRows);
    this.back.disabled = first === 0;
    this.next.disabled = first + this.pageRows >= this.rows.length;
  }

  fill(first, most) {
    const [rows, { shown }] = [this.rows.slice(first, first + most), this];
    this.table.tBodies[0].replaceChildren(...rows.map((row) => element("tr", {}, ...shown.map((column) => this.cell(column, row)))));
    const [from, to, found, all] = [first + 1, first + rows.length, this.rows.length, this.all.length].map((n) => n.toLocaleString("en"));
    this.count.value = (rows.length ? `${from} to ${to} of ${found}` : "No rows") + (found === all ? "" : `, filtered from ${all}`);
  }

  cell(column, row) {
    const [text, interval, isFirst] = [textOf(column, row), column.intervals?.[row], column === this.columns[0]];
    const cell = element(isFirst ? "th" : "td");
    cell.append(isFirst && this.nameOf ? this.nameOf(row) : column.numeric ? element("span", {}, text ?? "-") : (text ?? "-"));
    if (interval) cell.append(" ", element("span", { className: "interval" }, interval));
    cell.dataset.title = column.title;
    const classes = {
      number: column.numeric,
      empty: text === null,
      long: text?.length > LONG_TEXT,
      failed: this.nameOf && ["failed", "newly fails"].includes(text),
      graded: column.graded && text !== null && column.values[row] < 1,
    };
    cell.className = Object.keys(classes).filter((name) => classes[name]).join(" ");
    if (classes.graded) cell.style.setProperty("--lacking", `${100 - 85 * column.values[row]}%`);
    return cell;
  }

  // All rows, and so small that no column is cut off.
  prepareToPrint() {
    const { table } = this;
    this.fill(0, MOST_PRINTED);
    table.classList.remove("cards");
    table.style.cssText = "width: min-content; min-width: 0";
    table.style.cssText = `--fit: ${Math.min(0.75, PRINT_WIDTH / table.offsetWidth)}`;
    table.classList.add("cards");
  }
}
