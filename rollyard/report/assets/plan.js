// A plan's records by name, what a choice or a filter takes in, and the words for a unit, a trip and a stay.

const types = new Map(data.types.map((type, n) => [type.name, { ...type, hue: hue(n) }]));
const NO_TYPE = { name: "unknown type", length: data.types[0]?.length ?? 50, seats: 0, hue: "c-none" };
const units = new Map(data.units.map((unit) => [unit.name, { ...unit, trips: [], stays: [] }]));
const trips = new Map(data.trips.map((trip) => [trip.name, trip]));
const typeOf = (unit) => types.get(units.get(unit).type) ?? NO_TYPE;

for (const trip of [...data.trips].sort((a, b) => a.start - b.start)) {
  trip.after = trips.get(trip.next);
  if (trip.after) trip.after.before = trip;
  trip.seats = trip.units.reduce((seats, unit) => seats + typeOf(unit).seats, 0);
  for (const unit of trip.units) units.get(unit).trips.push(trip);
}
for (const depot of data.depots) {
  // A move's `shunt` is the run of moves [first, last) that are made as one: its own, or its whole train's.
  depot.moves.forEach((move, n) => {
    const before = depot.moves[n - 1];
    const joins = data.wholeTrains && ["trip", "move", "track", "end"].every((key) => before?.[key] === move[key]);
    move.shunt = Object.assign(joins ? before.shunt : { first: n }, { last: n + 1 });
  });
  for (const stay of depot.stays) {
    Object.assign(stay, { station: depot.station, since: stay.start ?? data.span[0], until: stay.end ?? data.span[1] });
    units.get(stay.unit).stays.push(stay);
  }
}

const faultsOfTrip = grouped(data.faults, (fault) => fault.trip);
const faultsOfUnit = grouped(data.faults, (fault) => fault.unit);
const faultTime = (fault) => fault.time ?? data.span[0] + 60;
const faultKey = data.faults.some((fault) => fault.rule !== "summary") && ["fault", "broken rule"];
const typeKeys = (style) =>
  [...types.values()].map((type) => [`${style} ${type.hue}`, `${type.name} (${amount(type.length)} m)`]);

function passes(trip) {
  const { line, station } = state.filters;
  return (!line || trip.line === line) && (!station || trip.from === station || trip.to === station);
}

function unitPasses(unit) {
  const { line, station } = state.filters;
  return unit.trips.some(passes) || (!line && (!station || unit.stays.some((stay) => stay.station === station)));
}

// A trip takes in the stays of its units, but not their other trips.
page.isChosen = ({ unit, trip }) => {
  const { choice } = state;
  if (!choice) return false;
  if (choice.unit) return unit ? unit === choice.unit : Boolean(trips.get(trip)?.units.includes(choice.unit));
  return trip ? trip === choice.trip : trips.get(choice.trip).units.includes(unit);
};

page.goTo = ({ unit, trip, station, time }) => {
  const choice = units.has(unit) ? { unit } : trips.has(trip) ? { trip } : null;
  const depot = [...document.querySelectorAll(".depot")].find((card) => card.dataset.station === (station ?? ""));
  const hidden = choice && !(choice.unit ? unitPasses(units.get(unit)) : passes(trips.get(trip)));
  if (hidden || depot?.hidden) update({ filters: {} });
  showTime(time ?? trips.get(trip)?.start ?? (choice || !depot ? state.time : data.span[1]), { choice });
  (depot ?? document.querySelector("#graphs .dimmed")?.parentElement)?.scrollIntoView({ block: "nearest" });
};

const trainWords = (trip) => trip.units.map((unit) => `${unit} (${typeOf(unit).name})`).join(" + ");
const runWords = (trip) => `${clock(trip.start)} ${trip.from} → ${clock(trip.end)} ${trip.to}`;
const placeWords = (stay) => `${stay.station} track ${stay.track}`.trim();
const faultWords = (fault) => `✕ ${fault.message}${fault.time === null ? "" : ` (${clock(fault.time)})`}`;
const unitWords = (unit) => `Unit ${unit}, ${typeOf(unit).name}, ${amount(typeOf(unit).length)} m`;

function seatWords(trip) {
  if (!trip.units.length) return trip.demand ? `Demand ${amount(trip.demand)}` : "";
  const missing = trip.missing ? `, ${amount(trip.missing)} missing` : "";
  return `${counted(trip.seats, "seat")}${trip.demand ? ` for ${amount(trip.demand)}` : ""}${missing}`;
}

function tripItem(trip, unit, more) {
  const tip = () => [
    `Trip ${trip.name}`,
    more,
    runWords(trip),
    trip.units.length ? trainWords(trip) + (trip.units.length > 1 ? ", front first" : "") : "Not run",
    seatWords(trip),
    ...faultsOfTrip(trip.name).slice(0, 5).map(faultWords),
  ];
  return { trip: trip.name, unit, tip };
}

function stayItem(stay) {
  const edge = (time, otherwise) => (time == null ? otherwise : clock(time));
  const tip = () => [
    unitWords(stay.unit),
    placeWords(stay),
    `From ${edge(stay.start, "the start")} to ${edge(stay.end, "the end")}`,
  ];
  return { unit: stay.unit, tip };
}

const faultItem = (fault) => ({
  unit: units.has(fault.unit) ? fault.unit : undefined,
  trip: trips.has(fault.trip) ? fault.trip : undefined,
  tip: () => [`Broken rule: ${fault.rule}`, faultWords(fault)],
});
