// The signals, policies and events of one or two clips, over one time axis.

const SIGNALS = [ // in the order of clip.py, with their heights in pixels
  ["Speed (m/s)", 64],
  ["Acceleration (m/s²)", 40],
  ["Safety cost", 28],
];
const [LEFT, RIGHT, GAP, BAND, LETTER] = [40, 16, 26, 20, 6.5]; // pixels
const MANOEUVRES = ["keep", "left", "right", "emergency"]; // those that have a colour

// Text enters the page only through textContent, so it is never read as markup.
function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return parent.appendChild(shape);
}

class Timeline {
  constructor(svg, views) {
    Object.assign(this, { svg, views, bottom: GAP + 6 });
    this.start = Math.min(...views.map(({ clip }) => clip.start));
    this.end = Math.max(...views.map(({ clip }) => clip.end));
    this.pixelsPerSecond = Math.max(svg.clientWidth - LEFT - RIGHT, 1) / (this.end - this.start || 1);
    svg.replaceChildren();
    SIGNALS.forEach(([title, height], signal) => this.addSignal(title, height, signal));
    views.forEach((view) => this.addPolicy(view));
    this.addAxis();
    views.forEach(({ clip, episode }) => clip.events.toReversed().forEach((event) => this.addEvent(event, episode.colour)));
    this.cursor = addShape(svg, "line", { class: "cursor", y1: 0, y2: this.bottom });
    svg.setAttribute("viewBox", `0 0 ${this.x(this.end) + RIGHT} ${this.bottom + 24}`);
  }

  x(time) {
    return LEFT + (time - this.start) * this.pixelsPerSecond;
  }

  timeAt(x) {
    return this.start + (x - LEFT) / this.pixelsPerSecond;
  }

  show(time) {
    for (const end of ["x1", "x2"]) this.cursor.setAttribute(end, this.x(time));
  }

  addSignal(title, height, signal) {
    const top = this.bottom;
    const all = this.views.flatMap(({ clip }) => clip.signals[signal]);
    const [low, high] = [Math.floor(all.reduce((a, b) => Math.min(a, b), 0)), Math.ceil(all.reduce((a, b) => Math.max(a, b), 1))];
    const y = (value) => top + (height * (high - value)) / (high - low);
    addShape(this.svg, "text", { x: LEFT, y: top - 10 }, title);
    for (const level of new Set([low, 0, high])) {
      addShape(this.svg, "line", { class: "rule", x1: LEFT, x2: this.x(this.end), y1: y(level), y2: y(level) });
    }
    for (const level of [low, high]) {
      const label = Math.abs(level) < 1e4 ? level : level.toExponential(0);
      addShape(this.svg, "text", { class: "level", x: LEFT - 6, y: y(level) }, label);
    }
    this.views.forEach(({ clip, episode }, place) => {
      const points = clip.time.map((time, k) => [this.x(time), y(clip.signals[signal][k])]).join(" ");
      addShape(this.svg, "polyline", { class: place ? "signal rival" : "signal", color: episode.colour, points });
    });
    this.bottom += height + GAP;
  }

  addPolicy({ clip, episode }) {
    const [y, middle] = [this.bottom, this.bottom + BAND / 2];
    addShape(this.svg, "rect", { x: LEFT - 14, y: y + 5, width: 10, height: 10, fill: episode.colour });
    addShape(this.svg, "text", { x: LEFT, y: y - 9 }, `Policy of ${episode.label}`);
    const spells = clip.choices.filter((choice, k) => choice.action !== clip.choices[k - 1]?.action);
    spells.forEach(({ time, action }, k) => {
      const [x, end] = [this.x(time), this.x(spells[k + 1]?.time ?? clip.end)];
      const manoeuvre = MANOEUVRES.find((known) => known === action.split("/")[0]) ?? "keep";
      const box = { class: `spell ${manoeuvre}`, x, y, width: Math.max(end - x, 1), height: BAND };
      addShape(addShape(this.svg, "rect", box), "title", {}, action);
      const label = [action, action.split("/")[0]].find((text) => end - x > LETTER * (text.length + 1));
      if (label) addShape(this.svg, "text", { class: "action", x: x + 4, y: middle }, label);
    });
    this.bottom += BAND + GAP - 4;
  }

  addAxis() {
    this.bottom -= GAP - 8;
    const every = [0.1, 0.5, 1, 2, 5, 10, 20, 60, 120].find((seconds) => seconds * this.pixelsPerSecond > 55) ?? 600;
    for (let count = Math.ceil(this.start / every); count * every <= this.end + SLACK; count++) {
      const [x, label] = [this.x(count * every), `${Number((count * every).toFixed(1))} s`];
      addShape(this.svg, "line", { class: "rule", x1: x, x2: x, y1: this.bottom - 4, y2: this.bottom + 4 });
      addShape(this.svg, "text", { class: "second", x, y: this.bottom + 14 }, label);
    }
  }

  // A failure is a solid line with a filled head, and a near miss a dotted one with a hollow head.
  addEvent({ time, kind, text }, color) {
    const d = `M${this.x(time)},${this.bottom} V12 l-6,-11 h12 l-6,11`;
    const mark = addShape(this.svg, "path", { class: `event ${kind}`, color, d });
    addShape(mark, "title", {}, `${time.toFixed(2)} s: ${text}`);
  }
}
