// One time-distance graph for each line. A train is a bundle of strands, one for each unit, coloured by type.

const STATION_GAP = 24;
const GRAPH_EDGE = 20;

function stationHeights(line) {
  const loops = line.stations.length === 1;
  const extent = Math.max(data.lines.length === 1 ? 240 : 120, 46 * (line.stations.length - 1));
  const heights = new Map();
  let [y, before] = [GRAPH_EDGE, null];
  for (const [station, at] of line.stations) {
    if (before !== null) y += Math.max(STATION_GAP, (at - before) * extent);
    heights.set(station, y);
    before = at;
  }
  return [heights, y + GRAPH_EDGE + (loops ? 60 : 0)];
}

// A trip that ends where it began goes out and back.
function tripCourse(chart, trip, heights, height) {
  const [from, to] = [
    [chart.x(trip.start), heights.get(trip.from)],
    [chart.x(trip.end), heights.get(trip.to)],
  ];
  if (trip.from !== trip.to) return [from, to];
  return [from, [(from[0] + to[0]) / 2, from[1] + (from[1] < height / 2 ? 60 : -60)], to];
}

function drawTrain(chart, trip, course, strand, labelled) {
  if (!trip.units.length) return chart.line("cancelled", course, tripItem(trip));
  const [[x1, y1], [x2, y2]] = course;
  const length = Math.hypot(x2 - x1, y2 - y1) || 1;
  trip.units.forEach((unit, place) => {
    const shift = (place - (trip.units.length - 1) / 2) * (strand + 0.8) * Math.sign(y2 - y1);
    const [dx, dy] = [(shift * (y2 - y1)) / length, (shift * (x1 - x2)) / length];
    chart.line(
      `strand ${typeOf(unit).hue}`,
      course.map(([x, y]) => [x + dx, y + dy]),
      tripItem(trip, unit),
    );
  });
  const names = trip.units.join("+");
  const text = labelled && [`${trip.name}: ${names}`, names].find((words) => textWidth(words, 11) < 0.42 * length);
  if (!text) return;
  const [x, y] = [x1 + 0.27 * (x2 - x1), y1 + 0.27 * (y2 - y1)];
  const transform = `translate(${x} ${y}) rotate(${(Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI})`;
  chart.shapes.at(-1).label = [text, { class: "along", transform, y: -4 - (trip.units.length * strand) / 2 }];
}

// What happens at the trip's two ends: a wait for the next trip, and units that join or leave.
function drawStops(chart, trip, heights, height) {
  const outward = (station) => heights.get(station) + (heights.get(station) < height / 2 ? -9 : 9);
  const joining = trip.units.filter((unit) => !trip.before?.units.includes(unit));
  const leaving = trip.units.filter((unit) => !trip.after?.units.includes(unit));
  const mark = ([symbol, words], time, station, moved) => {
    const item = (unit) => tripItem(trip, unit, `${words}: ${moved.join(", ")}`);
    for (const unit of moved) chart.symbol(symbol, time, outward(station), item(unit));
  };
  mark(trip.before?.units.length ? ["up", "Coupled"] : ["dot", "Out of the depot"], trip.start, trip.from, joining);
  mark(trip.after?.units.length ? ["down", "Uncoupled"] : ["ring", "Into the depot"], trip.end, trip.to, leaving);
  for (const unit of trip.units.filter((unit) => !leaving.includes(unit))) {
    const y = heights.get(trip.to);
    chart.line(
      `wait ${typeOf(unit).hue}`,
      [
        [chart.x(trip.end), y],
        [chart.x(trip.after.start), y],
      ],
      { unit, trip: trip.name },
    );
  }
}

function lineTitle(name) {
  if (!name) return data.lines.length > 1 ? "Trips with no line" : "All trips";
  return /\bline\b/i.test(name) ? name : `Line ${name}`;
}

// A trip is labelled only if no other leaves its station just before or after it.
function hasElbowRoom(chart, trip, neighbours) {
  return neighbours.every((other) => other === trip || Math.abs(other.start - trip.start) * chart.scale > 26);
}

function drawGraph(chart, line, lineTrips) {
  const [heights, height] = stationHeights(line);
  for (const [station, y] of heights) {
    chart.rule(y);
    chart.name(station, y);
  }
  const shown = lineTrips.filter((trip) => passes(trip) && chart.shows(trip.start, trip.after?.start ?? trip.end));
  const leavingTogether = grouped(shown, (trip) => trip.from);
  const spacing =
    (chart.width - GUTTER) /
    largest(
      [...heights.keys()].map((station) => leavingTogether(station).length),
      1,
    );
  const strand = clamp(spacing / 10, 0.6, 3);
  chart.element.style.setProperty("--strand", `${strand}px`);
  for (const trip of shown) {
    const course = tripCourse(chart, trip, heights, height);
    drawTrain(chart, trip, course, strand, spacing > 60 && hasElbowRoom(chart, trip, leavingTogether(trip.from)));
    drawStops(chart, trip, heights, height);
    if (faultsOfTrip(trip.name).length)
      chart.symbol("fault", (trip.start + trip.end) / 2, (course[0][1] + course[1][1]) / 2, tripItem(trip));
  }
  return height;
}

byId("graphs").append(
  legend([
    ...typeKeys("strand"),
    ["up", "coupled"],
    ["down", "uncoupled"],
    ["dot", "train out of the depot"],
    ["ring", "train into the depot"],
    data.trips.some((trip) => !trip.units.length) && ["cancelled", "not run"],
    faultKey,
  ]),
);
const tripsOfLine = grouped(data.trips, (trip) => trip.line);
for (const line of data.lines) {
  const title = lineTitle(line.name);
  const own = tripsOfLine(line.name);
  const heading = html("h3", {}, title, " ", html("span", { class: "note" }, counted(own.length, "trip")));
  const card = byId("graphs").appendChild(html("div", { class: "card" }, heading));
  watch(["filters"], () => (card.hidden = !own.some(passes)));
  new Chart(card, `Train graph: ${title}`, (chart) => drawGraph(chart, line, own));
}
