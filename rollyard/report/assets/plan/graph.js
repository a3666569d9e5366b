// One time-distance graph for each corridor. A train is a bundle of strands, one for each unit, coloured by type.

const STATION_GAP = 26;
const GRAPH_EDGE = 30;
const STUB = 20;
// With more trains than this in view, each is a single line.
const MOST_IN_DETAIL = 1200;

// Each station's y, and the graph's height.
function stationHeights({ stations }) {
  const extent = Math.max(data.corridors.length === 1 ? 380 : 160, 46 * (stations.length - 1));
  const heights = new Map();
  let [y, before] = [GRAPH_EDGE, null];
  for (const [station, at] of stations) {
    if (before !== null) y += Math.max(STATION_GAP, ((at - before) / (stations.at(-1)[1] || 1)) * extent);
    heights.set(station, y);
    before = at;
  }
  return [heights, y + GRAPH_EDGE + (stations.length === 1 ? 60 : 0)];
}

// The trips between the corridor's stations, and the empty runs that are on it or serve those trips.
function runsOn({ heights }) {
  const isOn = (run) => heights.has(run.from) && heights.has(run.to);
  const touches = (run) => heights.has(run.from) || heights.has(run.to);
  const serves = (run) => [...run.before.values(), ...run.after.values()].some((to) => to.kind === "trip" && isOn(to));
  const drawn = (run) =>
    run.kind === "trip"
      ? isOn(run)
      : run.kind === "empty" && touches(run) && (serves(run) || (!run.follows && !run.leadsTo && isOn(run)));
  return data.runs.filter(drawn);
}

// From a station towards the graph's nearer edge.
const outward = ({ heights, height }, station) => (heights.get(station) < height / 2 ? -1 : 1);

// A trip that ends where it began goes out and back. An empty run that leaves the corridor is a stub.
function courseOf(chart, run, corridor) {
  const { heights } = corridor;
  const y = (station, other) => heights.get(station) ?? heights.get(other) + STUB * outward(corridor, other);
  const from = [chart.x(run.start), y(run.from, run.to)];
  const to = [chart.x(run.end), y(run.to, run.from)];
  if (run.from !== run.to) return [from, to];
  return [from, [(from[0] + to[0]) / 2, from[1] - 60 * outward(corridor, run.from)], to];
}

function drawTrain(chart, run, course, strand, labelled) {
  if (!run.units.length) return chart.line("cancelled", course, runItem(run));
  if (run.kind === "empty") return chart.line("runs-empty", course, runItem(run));
  const [[x1, y1], [x2, y2]] = course;
  const length = Math.hypot(x2 - x1, y2 - y1) || 1;
  run.units.forEach((unit, place) => {
    const shift = (place - (run.units.length - 1) / 2) * (strand + 0.8) * Math.sign(y2 - y1);
    const [dx, dy] = [(shift * (y2 - y1)) / length, (shift * (x1 - x2)) / length];
    chart.line(
      `strand ${typeOf(unit).hue}`,
      course.map(([x, y]) => [x + dx, y + dy]),
      runItem(run, unit),
    );
  });
  const names = run.units.join("+");
  const fits = (words) => textWidth(words, 11) < 0.42 * length;
  const text = labelled && [`${runNumber(run)}: ${names}`, runNumber(run)].find(fits);
  if (!text) return;
  const [x, y] = [x1 + 0.27 * (x2 - x1), y1 + 0.27 * (y2 - y1)];
  const transform = `translate(${x} ${y}) rotate(${(Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI})`;
  chart.shapes.at(-1).label = [text, { class: "along", transform, y: -4 - (run.units.length * strand) / 2 }];
}

// A wait is a bracket from the arrival to the departure if the train turns, and flat if it runs on.
function drawWaits(chart, run, course, { heights, runs: here }) {
  const heading = Math.sign(course.at(-1)[1] - course.at(-2)[1]);
  const y = heights.get(run.to);
  for (const [unit, after] of run.after) {
    if (y === undefined || !here.has(after)) continue;
    const turns = run.kind === "trip" && after.kind === "trip" && Math.sign(heights.get(after.to) - y) === -heading;
    const [from, to, top] = [chart.x(run.end), chart.x(after.start), y + (turns ? 6 * heading : 0)];
    const item = runItem(run, unit, `${turns ? "Turns into" : "Goes on as"} ${after.name} at ${clock(after.start)}`);
    chart.line(
      `wait ${typeOf(unit).hue}`,
      [
        [from, y],
        [from, top],
        [to, top],
        [to, y],
      ],
      item,
    );
  }
}

// Units that come out of the depot or go into it, at each of the run's ends.
function drawDepotMoves(chart, run, corridor) {
  const mark = ([symbol, words], time, station, links) => {
    if (!corridor.heights.has(station)) return;
    const moved = run.units.filter(
      (unit) => !links.has(unit) && units.get(unit).stays.some((stay) => stay.station === station),
    );
    const y = corridor.heights.get(station) + 13 * outward(corridor, station);
    for (const unit of moved) chart.symbol(symbol, time, y, runItem(run, unit, `${words}: ${moved.join(", ")}`));
  };
  mark(run.before.size ? ["up", "Coupled"] : ["dot", "Out of the depot"], run.start, run.from, run.before);
  mark(run.after.size ? ["down", "Uncoupled"] : ["ring", "Into the depot"], run.end, run.to, run.after);
}

// A trip is labelled only if no other leaves its station just before or after it.
function hasElbowRoom(chart, run, neighbours) {
  return neighbours.every((other) => other === run || Math.abs(other.start - run.start) * chart.scale > 15);
}

function drawGraph(chart, corridor) {
  const { heights, height } = corridor;
  for (const [station, y] of heights) {
    chart.rule(y);
    chart.name(station, y);
  }
  const lastsUntil = (run) =>
    largest(
      [...run.after.values()].map(({ start }) => start),
      run.end,
    );
  const shown = [...corridor.runs].filter((run) => chart.shows(run.start, lastsUntil(run)) && passes(run));
  const leavingTogether = grouped(
    shown.filter(({ kind }) => kind === "trip"),
    (run) => run.from,
  );
  const busiest = largest(
    [...heights.keys()].map((station) => leavingTogether(station).length),
    1,
  );
  const spacing = (chart.right - GUTTER) / busiest;
  const strand = clamp(spacing / 12, 0.7, 3);
  chart.element.style.setProperty("--strand", `${strand}px`);
  for (const run of shown) {
    const course = courseOf(chart, run, corridor);
    const middle = [(run.start + run.end) / 2, (course[0][1] + course[1][1]) / 2];
    if (shown.length > MOST_IN_DETAIL && run.kind === "trip" && run.units.length) {
      chart.line(`strand ${typeOf(run.units[0]).hue}`, course, runItem(run));
    } else {
      drawTrain(chart, run, course, strand, spacing > 40 && hasElbowRoom(chart, run, leavingTogether(run.from)));
      drawWaits(chart, run, course, corridor);
      drawDepotMoves(chart, run, corridor);
    }
    if (run.changed) chart.symbol("diamond", ...middle, runItem(run, undefined, run.changed));
    if (faultsOfTrip(run.name).length) chart.symbol("fault", ...middle, runItem(run));
  }
  return height;
}

function corridorCard(corridor) {
  const { stations, lines } = corridor;
  [corridor.heights, corridor.height] = stationHeights(corridor);
  corridor.runs = new Set(runsOn(corridor));
  const title = [...new Set([stations[0][0], stations.at(-1)[0]])].join(" – ");
  const own = [...corridor.runs].filter(({ kind }) => kind === "trip");
  const named =
    lines.length > 1 ? `lines ${shortened(lines.join(", "), 600, 13)}` : lines.length && lineTitle(lines[0]);
  const note = [counted(own.length, "trip"), named].filter(Boolean).join(" · ");
  const heading = html("h3", {}, title, " ", html("span", { class: "note" }, note));
  corridor.card = byId("graphs").appendChild(html("div", { class: "card" }, heading));
  watch(["filters"], () => (corridor.card.hidden = !own.some(passes)));
  new Chart(corridor.card, `Train graph: ${title}`, (chart) => drawGraph(chart, corridor), { height: corridor.height });
}

const buildGraphs = onceInView(byId("graphs"), () => {
  byId("graphs").append(
    legend([
      ...typeKeys("strand"),
      hasKind("empty") && ["runs-empty", "empty run; a stub leads off the corridor"],
      ["up", "coupled"],
      ["down", "uncoupled"],
      ["dot", "train out of the depot"],
      ["ring", "train into the depot"],
      trips.some((trip) => !trip.units.length) && ["cancelled", "not run"],
      data.old && ["diamond", "other units than in the old plan"],
      faultKey,
    ]),
  );
  data.corridors.forEach(corridorCard);
});

reveals.graphs = () => {
  buildGraphs();
  const { unit, trip } = state.choice ?? {};
  const chosen = unit ? units.get(unit).runs : [runs.get(trip)];
  const holding = data.corridors.find(
    (corridor) => !corridor.card.hidden && chosen.some((run) => corridor.runs.has(run)),
  );
  holding?.card.scrollIntoView({ block: "nearest" });
};
