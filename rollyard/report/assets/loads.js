// Totals over the day: seats against demand, and units in service against the fleet.

const LOAD_HEIGHT = 190;
const fleet = data.units.filter((unit) => unit.type !== null).length;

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
      [chart.width, y(level)],
    ]);
    chart.name(amount(level), y(level), {});
  }
  for (const trip of data.trips) chart.bar("unseen", trip.start, trip.end, 0, LOAD_HEIGHT, { trip: trip.name });
  return (style, steps) => {
    const points = steps.flatMap(([time, level], n) => [
      [chart.x(time), y(steps[n - 1]?.[1] ?? 0)],
      [chart.x(time), y(level)],
    ]);
    chart.line(style, points);
  };
}

function drawSeats(chart) {
  const shown = data.trips.filter(passes);
  const total = (field) => summed(shown.map((trip) => [trip.start, trip.end, trip[field]]));
  // Nobody has a seat on a trip that is not run, although its cost is counted as a cancellation.
  const missing = summed(shown.map((trip) => [trip.start, trip.end, trip.units.length ? trip.missing : trip.demand]));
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

// A unit is in service on a trip, and while it waits for that train's next trip.
function drawFleet(chart) {
  const spans = data.trips
    .filter(passes)
    .flatMap((trip) =>
      trip.units.map((unit) => [
        trip.start,
        trip.after?.units.includes(unit) ? trip.after.start : trip.end,
        1,
        typeOf(unit),
      ]),
    );
  const kinds = [...types.values()];
  const stacked = kinds.map((_, n) => summed(spans.filter((span) => kinds.indexOf(span[3]) <= n)));
  const plot = loadScale(chart, Math.max(fleet, peak(stacked.at(-1) ?? [])));
  for (let n = kinds.length - 1; n >= 0; n--) plot(`bar ${kinds[n].hue} layer-${n}`, stacked[n]);
  plot("limit", [
    [data.span[0] - 1e5, fleet],
    [data.span[1], fleet],
  ]);
  chart.tipAt = (time) => {
    const levels = [0, ...stacked.map((steps) => levelAt(steps, time))];
    return [
      `${clock(time)}: ${levels.at(-1)} of ${fleet} in service`,
      ...kinds.map(({ name }, n) => `${name}: ${levels[n + 1] - levels[n]}`),
    ];
  };
  return LOAD_HEIGHT;
}

for (const [title, keys, draw] of [
  [
    "Seats against demand, on the trips under way",
    [
      ["area pale c0", "seats"],
      ["level", "demand"],
      ["short", "without a seat"],
    ],
    drawSeats,
  ],
  ["Units in service against the fleet", [...typeKeys("bar"), ["limit", `the fleet of ${amount(fleet)}`]], drawFleet],
]) {
  new Chart(
    byId("loads").appendChild(html("div", { class: "card" }, html("h3", {}, title), legend(keys))),
    title,
    draw,
  );
}
