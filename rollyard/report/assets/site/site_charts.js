// A row for each resource, with a lane for each train that is there at the same time, and the trains left out.

const PURPOSES = [
  ["c2", "arrival and departure", ["Arrival", "Departure"]],
  ["c0", "arrival", ["Arrival"]],
  ["c1", "departure", ["Departure"]],
  ["c3", "maintenance", ["Maintenance"]],
  ["c-none", "standing or passing", []],
];

// Gives each visit the first lane that is free, and returns how many there are.
function assignLanes(own) {
  const lanes = inLanes(own, ({ start, end }) => [start, Math.max(end, start + 1)]);
  lanes.forEach((lane, n) => lane.forEach((visit) => (visit.lane = n)));
  return lanes.length;
}

const visitsTo = grouped(visits, (visit) => visit.resource);
const closuresOf = grouped(data.closures, (closure) => closure.resource);
const faultsAt = grouped(data.faults, (fault) => fault.resource);
for (const resource of data.resources) resource.lanes = assignLanes(visitsTo(resource.name));

function drawResource(chart, { name, about, lanes }, top) {
  const lane = lanes <= 1 ? 14 : lanes <= 3 ? 12 : clamp(150 / lanes, 3, 8);
  const height = Math.max(14, lanes * lane);
  chart.name(name, top + height / 2, { tip: () => [name, about, `At most ${counted(lanes, "train")} here at once`] });
  chart.bar("band", ...data.span, top, height);
  for (const { begin, end, places } of closuresOf(name)) {
    const tip = () => [
      places ? `${counted(places, "place")} taken` : "Closed",
      `${name}, ${clock(begin)} to ${clock(end)}`,
    ];
    chart.bar("closed", begin, end, top, places ? 3 : height, { tip });
  }
  for (const { train, start, end, work, lane: n } of visitsTo(name).filter(({ start, end }) =>
    chart.shows(start, end),
  )) {
    const [style] = PURPOSES.find(([, , needed]) => needed.every((kind) => work.some(([done]) => done === kind)));
    const tip = () => [train, `${name}, ${clock(start)} to ${clock(end)}`, ...work.map(workWords)];
    chart.bar(`bar ${style}`, start, end, top + height - (n + 1) * lane + 0.5, lane - 1, { unit: train, tip }, [train]);
  }
  for (const fault of faultsAt(name)) {
    const unit = trains.has(fault.train) ? fault.train : undefined;
    chart.symbol("fault", fault.time, top + height / 2, { unit, tip: () => [fault.train, faultWords(fault)] });
  }
  return top + height + 3;
}

function drawLeftOut(chart) {
  chart.name("Cancelled trains", 12);
  chart.name("Uncovered", 34, { tip: () => ["Departures that no train covers"] });
  for (const train of data.trains.filter(({ cancelled }) => cancelled)) {
    chart.symbol("down", train.time, 12, { unit: train.name, tip: () => [train.name, trainWords(train)] });
  }
  for (const { name, time } of data.uncovered) {
    chart.symbol("up", time, 34, { trip: name, tip: () => [`Departure ${name}`, `${clock(time)}, not covered`] });
  }
  return 46;
}

byId("left-out").append(
  legend([
    ["down", "cancelled train, at its arrival"],
    ["up", "uncovered departure"],
  ]),
);
new Chart(
  byId("left-out").appendChild(html("div", { class: "card" })),
  "Cancelled trains and uncovered departures",
  drawLeftOut,
);

byId("resources").append(
  legend([
    ...PURPOSES.map(([style, words]) => [`bar ${style}`, words]),
    data.closures.length > 0 && ["closed", "closed"],
    data.faults.length > 0 && ["fault", "broken rule"],
  ]),
);
for (const kind of new Set(data.resources.map((resource) => resource.kind))) {
  const own = data.resources.filter((resource) => resource.kind === kind);
  const card = byId("resources").appendChild(html("div", { class: "card", "data-kind": kind }, html("h3", {}, kind)));
  watch(["filters"], () => (card.hidden = (state.filters.resources || kind) !== kind));
  new Chart(card, kind, (chart) => own.reduce((top, resource) => drawResource(chart, resource, top), 2));
}
