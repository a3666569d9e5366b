// A chart on the shared time axis. Shapes of one style are joined into one path, which keeps it quick.

const GUTTER = 130;
const AXIS_HEIGHT = data.inDays ? 32 : 18;

const rounded = (value) => Math.round(value * 10) / 10;
const polyline = (points) => "M" + points.map(([x, y]) => `${rounded(x)} ${rounded(y)}`).join("L");
const rectangle = (x, y, width, height) =>
  `M${rounded(x)} ${rounded(y)}h${rounded(width)}v${rounded(height)}h${-rounded(width)}z`;

const SYMBOLS = {
  up: ["solid", "m0 -5l5 9h-10z"],
  down: ["hollow", "m0 5l4.5 -8h-9z"],
  dot: ["solid", "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"],
  ring: ["hollow", "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0"],
  diamond: ["solid", "m0 -6l5 6l-5 6l-5 -6z"],
  fault: ["fault", "m0 -3l4 -4l3 3l-4 4l4 4l-3 3l-4 -4l-4 4l-3 -3l4 -4l-4 -4l3 -3z"],
};

class Chart {
  // `draw(chart)` adds the shapes and returns the height. An item is what a shape stands for: {unit, trip, tip}.
  // The options are the `height` to keep free until it is drawn, a `rightMargin`, and `titles` for the margins.
  // With a `window` and a `width` of its own, it is drawn once, for paper.
  constructor(parent, label, draw, options = {}) {
    Object.assign(this, { draw, options, shapes: [] });
    this.axis = svg("svg", { class: "axis", height: AXIS_HEIGHT, "aria-hidden": true });
    this.body = svg("svg", { role: "img", height: options.height ?? 200, "aria-label": label });
    this.marks = svg("svg", { class: "marks", "aria-hidden": true });
    this.cursor = html("div", { class: "cursor", hidden: "" });
    this.plot = html("div", { class: "plot" }, this.body, options.window ? [] : [this.marks, this.cursor]);
    this.element = parent.appendChild(html("div", { class: "chart" }, this.axis, this.plot));
    if (options.window) {
      this.render(options.window, options.width, [0, Infinity]);
      return;
    }
    followPointer(this);
    watch(["window", "filters", "width"], () => (this.drawn = null));
    watch(["choice"], () => (this.marked = false));
    onScroll.push(() => this.refresh());
  }

  // Catches up with the state, if it is in view. `drawn` is the stretch [top, bottom] that is up to date.
  refresh() {
    const needed = stretchInView(this.plot, AHEAD / 2);
    if (!needed) return;
    const [top, bottom] = this.drawn ?? [Infinity, 0];
    if (top > Math.max(0, needed[0]) || bottom < Math.min(this.height, needed[1])) {
      this.render(state.window, this.element.clientWidth, stretchInView(this.plot, 2 * AHEAD));
    }
    if (!this.marked) this.mark();
    this.cursor.hidden = state.time <= state.window[0];
    this.cursor.style.transform = `translateX(${this.x(state.time)}px)`;
  }

  // Scrolls the page until the stretch from `top` is clear of the toolbar and the panel.
  reveal(top, height) {
    drawWhatIsInView();
    const y = this.plot.getBoundingClientRect().top + top;
    const [least, most] = [byId("toolbar").offsetHeight + AXIS_HEIGHT, innerHeight - byId("details").offsetHeight];
    if (y < least || y + height > most) scrollBy(0, y - (least + most - height) / 2);
    drawWhatIsInView();
  }

  x(time) {
    return GUTTER + (time - this.window[0]) * this.scale;
  }

  timeAt(x) {
    return clamp(this.window[0] + (x - GUTTER) / this.scale, ...this.window);
  }

  shows(start, end) {
    return end >= this.window[0] && start <= this.window[1];
  }

  // A tall chart draws only the rows for which this holds.
  showsRows(top, height) {
    this.partial = true;
    return top + height >= this.drawn[0] && top <= this.drawn[1];
  }

  line(style, points, item) {
    this.shapes.push({ style, path: polyline(points), points, item });
  }

  // Labelled with the first of `labels` that fits.
  bar(style, start, end, y, height, item, labels = []) {
    if (!this.shows(start, end)) return;
    const x = Math.max(this.x(start), GUTTER - 2);
    const width = Math.max(1, Math.min(this.x(end), this.right + 2) - x);
    const shape = { style, path: rectangle(x, y, width, height), box: [x, y, width, height], item };
    const label = width > 7 && height >= 11 && labels.find((text) => textWidth(text, 10) + 2 < width);
    if (label) {
      const padding = Math.min(4, (width - textWidth(label, 10)) / 2);
      shape.label = [label, { class: `inside in-${style}`, x: rounded(x + padding), y: y + height / 2 + 3.5 }];
    }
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
      [this.right, y],
    ]);
  }

  // A name in the left margin. Its tooltip has it in full.
  name(text, y, item = { tip: () => [text] }) {
    this.names.push(svg("text", { class: "name", x: GUTTER - 8, y: y + 4 }, shortened(text, GUTTER - 10, 12)));
    this.shapes.push({ box: [0, y - 7, GUTTER - 4, 14], item });
  }

  // Text on the time axis' stretch, and text in a margin.
  text(style, text, x, y) {
    this.shapes.push({ label: [text, { class: style, x: rounded(x), y }] });
  }

  margin(style, text, x, y) {
    this.names.push(svg("text", { class: style, x, y }, text));
  }

  // A line, and a heading on a band, across the chart and its margins.
  divider(y) {
    this.names.push(svg("path", { class: "divider", d: `M0 ${y - 0.5}h${this.width}` }));
  }

  banner(text, top, height) {
    this.names.push(svg("path", { class: "band", d: rectangle(0, top, this.width, height - 2) }));
    this.margin("banner", text, 6, top + height / 2 + 3);
  }

  render(window, width, stretch) {
    const right = width - (this.options.rightMargin ?? 8);
    Object.assign(this, { window, width, right, drawn: stretch, partial: false, marked: false, shapes: [], names: [] });
    this.scale = Math.max(1, right - GUTTER) / (window[1] - window[0]);
    this.height = this.draw(this);
    if (!this.partial) this.drawn = [0, Infinity];
    const ticks = ticksIn(window, this.scale);
    const midnights = data.inDays ? multiples(window, DAY) : [];
    const upright = (style, times) =>
      svg("path", {
        class: style,
        d: times.map((time) => `M${Math.round(this.x(time)) + 0.5} 0v${this.height}`).join(""),
      });
    const shapes = svg("g", { class: "shapes" }, this.joined(this.shapes));
    const layers = [upright("grid", ticks), upright("rule", midnights), shapes, ...this.past(upright)];
    this.fill(this.axis, AXIS_HEIGHT, this.axisLabels(ticks, midnights));
    this.fill(this.body, this.height, [this.clipped(layers), ...this.names]);
  }

  // In a day that has begun, the past lies under a veil that ends in a line.
  past(upright) {
    if (data.now == null || data.now < this.window[0]) return [];
    const width = Math.min(this.x(data.now), this.right) - GUTTER;
    return [svg("path", { class: "past", d: rectangle(GUTTER, 0, width, this.height) }), upright("now", [data.now])];
  }

  axisLabels(ticks, midnights) {
    const label = (style, text, x, y = AXIS_HEIGHT - 6) => svg("text", { class: style, x, y }, text);
    const nowShown = data.now != null && this.shows(data.now, data.now);
    const clear = (time) =>
      this.x(time) + 16 < Math.min(this.width, this.right + 18) &&
      !(nowShown && Math.abs(time - data.now) * this.scale < 54);
    const labels = ticks.filter(clear).map((time) => label("tick", timeOfDay(time), this.x(time)));
    if (nowShown) labels.push(label("tick strong", `now ${timeOfDay(data.now)}`, this.x(data.now)));
    let edge = 0;
    for (const time of data.inDays ? new Set([Math.max(0, this.window[0]), ...midnights]) : []) {
      const [x, day] = [this.x(time), Math.floor(time / DAY)];
      const end = x + textWidth(dayName(day), 12) + 6;
      const room = this.scale * DAY < end - x ? Infinity : this.x((day + 1) * DAY);
      if (x < edge || end > Math.min(this.width, room)) continue;
      labels.push(label("strong", dayName(day), x + 2, 11));
      edge = end;
    }
    const [left, first, second] = this.options.titles ?? [];
    const titles = [
      ["name", left, GUTTER - 22],
      ["km", first, this.right + 44],
      ["", second, this.right + 52],
    ];
    return [...labels, ...titles.filter(([, text]) => text).map((title) => label(...title))];
  }

  mark() {
    this.marked = true;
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

  joined(shapes) {
    // Bands are the ground that all else stands on.
    const drawn = shapes.filter(({ path }) => path).sort((a, b) => (b.style === "band") - (a.style === "band"));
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
    const [width, height] = [Math.max(1, this.right - GUTTER), this.height];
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
    if (!style) return null;
    const stroked = /strand|cancelled|level|limit|runs-empty|waiting/.test(style);
    const [name, d] = SYMBOLS[style] ?? [style, stroked ? "m-9 0h18" : "m-9 -5h18v10h-18z"];
    return svg("svg", { width: 18, height: 14 }, svg("path", { class: name, d: `M9 7${d}` }));
  };
  return html(
    "div",
    { class: "legend" },
    entries.filter(Boolean).map(([style, text]) => html("span", {}, swatch(style), text)),
  );
}
