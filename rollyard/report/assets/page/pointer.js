// The mouse on a chart: hover for a tooltip, click to choose an item or a time, drag to zoom.

const REACH = 5;

function distanceTo({ box, points }, x, y) {
  if (box) {
    const [left, top, width, height] = box;
    return Math.hypot(x - clamp(x, left, left + width), y - clamp(y, top, top + height));
  }
  let nearest = Infinity;
  for (let n = 1; n < points.length; n++) {
    const [[x1, y1], [x2, y2]] = [points[n - 1], points[n]];
    const along = clamp(((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1), 0, 1);
    nearest = Math.min(nearest, Math.hypot(x - x1 - along * (x2 - x1), y - y1 - along * (y2 - y1)));
  }
  return nearest;
}

function itemAt(chart, x, y) {
  let [found, nearest] = [null, REACH];
  for (const shape of chart.shapes) {
    if (!shape.item?.tip || ((x < GUTTER || x > chart.right) && shape.path)) continue;
    const distance = distanceTo(shape, x, y) - (shape.onTop ? 0.5 : 0);
    if (distance <= nearest) [found, nearest] = [shape.item, distance];
  }
  return found;
}

function showTip(lines, event) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines.filter(Boolean).map((line) => html("div", {}, line)));
  tip.style.left = "0";
  const above = event.clientY + tip.offsetHeight + 24 > innerHeight;
  tip.style.top = `${above ? event.clientY - tip.offsetHeight - 10 : event.clientY + 16}px`;
  tip.style.left = `${clamp(event.clientX + 12, 0, innerWidth - tip.offsetWidth - 20)}px`;
}

function followPointer(chart) {
  const { plot } = chart;
  const brush = plot.appendChild(html("div", { class: "brush", hidden: "" }));
  let pressed = null;
  const place = (event) => {
    const { left, top } = plot.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const dragged = (x) => pressed !== null && Math.abs(x - pressed) > REACH;
  const release = () => {
    pressed = null;
    brush.hidden = true;
  };

  plot.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    pressed = place(event)[0];
    plot.setPointerCapture(event.pointerId);
  });
  plot.addEventListener("pointermove", (event) => {
    const [x, y] = place(event);
    brush.hidden = !dragged(x);
    if (dragged(x)) {
      Object.assign(brush.style, { left: `${Math.min(x, pressed)}px`, width: `${Math.abs(x - pressed)}px` });
      return showTip(null);
    }
    const item = itemAt(chart, x, y);
    plot.classList.toggle("over-item", Boolean(item?.unit || item?.trip));
    showTip(item ? item.tip() : x >= GUTTER && chart.tipAt?.(Math.round(chart.timeAt(x) / 60) * 60), event);
  });
  plot.addEventListener("pointerup", (event) => {
    if (pressed === null) return;
    const [x, y] = place(event);
    const item = itemAt(chart, x, y);
    const time = clamp(Math.round(chart.timeAt(x) / 60) * 60, ...data.span);
    const inMargin = x < GUTTER || x > chart.right;
    if (dragged(x)) {
      const [start, end] = [Math.min(x, pressed), Math.max(x, pressed)].map((edge) => chart.timeAt(edge));
      update({ window: windowFrom(start, end - start) });
    } else if (item?.unit || item?.trip) {
      update({ choice: item.trip ? { trip: item.trip } : { unit: item.unit }, ...(inMargin ? {} : { time }) });
    } else if (!inMargin) {
      update({ time });
    }
    release();
  });
  plot.addEventListener("pointercancel", release);
  plot.addEventListener("pointerleave", () => showTip(null));
}
