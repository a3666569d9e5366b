// Totals over the day: seats against demand, and units in service against the fleet.

const LOAD_HEIGHT = 190;

// The sum of some [start, end, value] spans, as steps of [time, level].
function summed(spans) {
  const changes = new Map(data.span.map((time) => [time, 0]));
  for (const [start, end, value] of spans) {
    changes.set(start, (changes.get(start) ?? 0) + value);
    changes.set(end, (changes.get(end) ?? 0) - value);
  }
  let level = 0;
  return [...changes].sort((a, b) => a[0] - b[0]).map(([time, change]) => [time, (level += change)]);
}

const levelAt = (steps, time) => Math.abs(steps.findLast(([since]) => since <= time)?.[1] ?? 0);
const peak = (steps) => largest(steps.map(([, level]) => level));

// Draws the scale and the chosen trips' times. Returns a function that draws steps, as a line or an area.
function loadScale(chart, most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, most / 4)));
  const step = [1, 2, 5, 10].map((n) => n * power).find((size) => size * 5 >= most);
  const y = (level) => LOAD_HEIGHT - 8 - (level / Math.max(1, most)) * (LOAD_HEIGHT - 22);
  for (let level = 0; level <= most; level += step) {
    chart.line("grid", [
      [GUTTER, y(level)],
      [chart.right, y(level)],
    ]);
    chart.name(amount(level), y(level), {});
  }
  for (const trip of trips) chart.bar("unseen", trip.start, trip.end, 0, LOAD_HEIGHT, { trip: trip.name });
  return (style, steps) => {
    const [start, end] = [chart.window[0] - HOUR, chart.window[1] + HOUR];
    const shown = [[start, levelAt(steps, start)], ...steps.filter(([time]) => time > start && time < end), [end, 0]];
    const points = shown.flatMap(([time, level], n) => [
      [chart.x(time), y(shown[n - 1]?.[1] ?? 0)],
      [chart.x(time), y(level)],
    ]);
    chart.line(style, points);
  };
}

function drawSeats(chart) {
  const shown = trips.filter((trip) => chart.shows(trip.start, trip.end) && passes(trip));
  const total = (field) => summed(shown.map((trip) => [trip.start, trip.end, trip[field] ?? 0]));
  // Nobody has a seat on a trip that is not run, although its cost is counted as a cancellation.
  const standing = (trip) => (trip.units.length ? trip.missing : trip.demand) ?? 0;
  const missing = summed(shown.map((trip) => [trip.start, trip.end, standing(trip)]));
  const [seats, demand] = [total("seats"), total("demand")];
  const plot = loadScale(chart, Math.max(peak(seats), peak(demand)));
  plot("area pale c0", seats);
  plot("short", missing);
  plot("level", demand);
  chart.tipAt = (time) => [
    clock(time),
    ...Object.entries({ Seats: seats, Demand: demand, "Without a seat": missing }).map(
      ([name, steps]) => `${name}: ${amount(levelAt(steps, time))}`,
    ),
  ];
  return LOAD_HEIGHT;
}

// A unit is in service on a trip or an empty run, and while it waits at a platform for the next.
function drawFleet(chart, type) {
  const fleet = [...units.values()].filter((unit) => unit.type === type.name);
  const spans = fleet.flatMap(({ name, runs }) =>
    runs
      .filter((run) => run.kind !== "visit" && passes(run))
      .map((run) => [run.start, run.after.get(name)?.start ?? run.end, 1]),
  );
  const inService = summed(spans.filter(([start, end]) => chart.shows(start, end)));
  const plot = loadScale(chart, Math.max(fleet.length, peak(inService)));
  plot(`bar ${type.hue}`, inService);
  plot("limit", [[-Infinity, fleet.length]]);
  chart.tipAt = (time) => [`${clock(time)}: ${levelAt(inService, time)} of ${fleet.length} in service`];
  return LOAD_HEIGHT;
}

function loadCard(title, keys, draw) {
  const card = byId("loads").appendChild(html("div", { class: "card" }, html("h3", {}, title), legend(keys)));
  new Chart(card, title, draw, { height: LOAD_HEIGHT });
  return card;
}

const seatKeys = [
  ["area pale c0", "seats"],
  ["level", "demand"],
  ["short", "without a seat"],
];
loadCard("Seats against demand, on the trips under way", seatKeys, drawSeats);
for (const type of types.values()) {
  const keys = [
    [`bar ${type.hue}`, "in service"],
    ["limit", "the fleet"],
  ];
  const card = loadCard(`Units of type ${type.name} in service`, keys, (chart) => drawFleet(chart, type));
  watch(["filters"], () => (card.hidden = (state.filters.type || type.name) !== type.name));
}
