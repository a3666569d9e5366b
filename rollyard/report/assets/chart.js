// A chart on the shared time axis. Shapes of one style are joined into one path, which keeps 10,000 trips quick.

const GUTTER = 130;
const TICKS = [60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];

const rounded = (value) => Math.round(value * 10) / 10;
const polyline = (points) => "M" + points.map(([x, y]) => `${rounded(x)} ${rounded(y)}`).join("L");
const rectangle = (x, y, width, height) =>
  `M${rounded(x)} ${rounded(y)}h${rounded(width)}v${rounded(height)}h${-rounded(width)}z`;

const SYMBOLS = {
  up: ["solid", "m0 -5l5 9h-10z"],
  down: ["hollow", "m0 5l4.5 -8h-9z"],
  dot: ["solid", "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"],
  ring: ["hollow", "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0"],
  fault: ["fault", "m0 -3l4 -4l3 3l-4 4l4 4l-3 3l-4 -4l-4 4l-3 -3l4 -4l-4 -4l3 -3z"],
};

class Chart {
  // `draw(chart)` adds the shapes and returns the height. An item is what a shape stands for: {unit, trip, tip}.
  constructor(parent, label, draw) {
    this.draw = draw;
    this.axis = svg("svg", { class: "axis", "aria-hidden": true });
    this.body = svg("svg", { role: "img", "aria-label": label });
    this.marks = svg("svg", { class: "marks", "aria-hidden": true });
    this.cursor = html("div", { class: "cursor" });
    this.plot = html("div", { class: "plot" }, this.body, this.marks, this.cursor);
    this.element = parent.appendChild(html("div", { class: "chart" }, this.axis, this.plot));
    this.shapes = [];
    followPointer(this);
    watch(["window", "filters", "width"], () => this.render());
    watch(["choice"], () => this.mark());
    watch(["time"], () => this.placeCursor());
  }

  x(time) {
    return GUTTER + (time - state.window[0]) * this.scale;
  }

  timeAt(x) {
    return clamp(state.window[0] + (x - GUTTER) / this.scale, ...state.window);
  }

  shows(start, end) {
    return end >= state.window[0] && start <= state.window[1];
  }

  line(style, points, item) {
    this.shapes.push({ style, path: polyline(points), points, item });
  }

  // Labelled with the first of `labels` that fits.
  bar(style, start, end, y, height, item, labels = []) {
    if (!this.shows(start, end)) return;
    const x = Math.max(this.x(start), GUTTER - 2);
    const width = Math.max(1, Math.min(this.x(end), this.width + 2) - x);
    const shape = { style, path: rectangle(x, y, width, height), box: [x, y, width, height], item };
    const label = width > 12 && height >= 11 && labels.find((text) => textWidth(text, 10) + 6 < width);
    if (label)
      shape.label = [label, { class: `inside ${style.match(/c[\d-]\w*/) ?? ""}`, x: x + 4, y: y + height / 2 + 3.5 }];
    this.shapes.push(shape);
  }

  symbol(name, time, y, item) {
    if (!this.shows(time, time)) return;
    const [style, outline] = SYMBOLS[name];
    const x = this.x(time);
    this.shapes.push({ style, path: polyline([[x, y]]) + outline, box: [x - 5, y - 5, 10, 10], item, onTop: true });
  }

  rule(y) {
    this.line("rule", [
      [GUTTER, y],
      [this.width, y],
    ]);
  }

  // A name in the left margin. Its tooltip has it in full.
  name(text, y, item = { tip: () => [text] }) {
    this.names.push(svg("text", { class: "name", x: GUTTER - 8, y: y + 4 }, shortened(text, GUTTER - 10, 12)));
    this.shapes.push({ box: [0, y - 7, GUTTER - 4, 14], item });
  }

  render() {
    this.width = this.element.clientWidth;
    if (!this.width) return;
    this.scale = Math.max(1, this.width - GUTTER - 8) / (state.window[1] - state.window[0]);
    [this.shapes, this.names] = [[], []];
    this.height = this.draw(this);
    const ticks = this.ticks();
    const grid = ticks.map((time) => `M${Math.round(this.x(time)) + 0.5} 0v${this.height}`).join("");
    const labelled = ticks.filter((time) => this.x(time) + textWidth(clock(time), 11) / 2 < this.width);
    this.fill(
      this.axis,
      18,
      labelled.map((time) => svg("text", { x: this.x(time), y: 12 }, clock(time))),
    );
    const shapes = svg("g", { class: "shapes" }, this.joined(this.shapes));
    this.fill(this.body, this.height, [this.clipped([svg("path", { class: "grid", d: grid }), shapes]), ...this.names]);
    this.mark();
    this.placeCursor();
  }

  mark() {
    if (!this.width) return;
    const chosen = state.choice ? this.shapes.filter(({ item, path }) => path && item && page.isChosen(item)) : [];
    const outlined = chosen.filter(({ style }) => style !== "unseen");
    const under = (style, shapes) => svg("path", { class: style, d: shapes.map(({ path }) => path).join("") });
    const lines = chosen.filter(({ points }) => points);
    this.fill(this.marks, this.height, [
      this.clipped([under("halo", outlined), under("casing", lines), ...this.joined(chosen)]),
    ]);
    this.element.classList.toggle("dimmed", outlined.length > 0);
    this.element.dataset.marked = chosen.length;
  }

  placeCursor() {
    this.cursor.hidden = state.time <= state.window[0];
    this.cursor.style.transform = `translateX(${this.x(state.time)}px)`;
  }

  ticks() {
    const least = (data.inDays ? 76 : 54) / this.scale;
    const step = TICKS.find((seconds) => seconds >= least) ?? Math.ceil(least / 86400) * 86400;
    const ticks = [];
    for (let time = Math.ceil(state.window[0] / step) * step; time <= state.window[1]; time += step) ticks.push(time);
    return ticks;
  }

  joined(shapes) {
    const drawn = shapes.filter(({ path }) => path);
    const pathsOf = grouped(drawn, ({ style }) => style);
    const layers = (onTop) =>
      [...new Set(drawn.filter((shape) => Boolean(shape.onTop) === onTop).map(({ style }) => style))].map((style) =>
        svg("path", {
          class: style,
          d: pathsOf(style)
            .map(({ path }) => path)
            .join(""),
        }),
      );
    const labels = shapes.filter(({ label }) => label).map(({ label: [text, place] }) => svg("text", place, text));
    return [...layers(false), ...labels, ...layers(true)];
  }

  clipped(children) {
    const [width, height] = [Math.max(1, this.width - GUTTER), this.height];
    return svg("svg", { x: GUTTER, width, height, viewBox: `${GUTTER} 0 ${width} ${height}` }, children);
  }

  fill(target, height, children) {
    target.replaceChildren();
    filled(target, { width: this.width, height, viewBox: `0 0 ${this.width} ${height}` }, children);
  }
}

// Entries are [style or symbol, text].
function legend(entries) {
  const swatch = (style) => {
    const stroked = /strand|cancelled|level|limit/.test(style);
    const [name, d] = SYMBOLS[style] ?? [style, stroked ? "m-9 0h18" : "m-9 -5h18v10h-18z"];
    return svg("svg", { width: 18, height: 14 }, svg("path", { class: name, d: `M9 7${d}` }));
  };
  return html(
    "div",
    { class: "legend" },
    entries.filter(Boolean).map(([style, text]) => html("span", {}, swatch(style), text)),
  );
}
