// A plan's records by name, what a choice or a filter takes in, and the words for a unit, a run and a stay.
// A run is a trip, an empty run or a workshop visit. A choice or an item names any of them as its `trip`.

const KINDS = { trip: "Trip", empty: "Empty run", visit: "Workshop visit" };

const types = new Map(data.types.map((type, n) => [type.name, { ...type, hue: hue(n) }]));
const NO_TYPE = { name: "unknown type", length: data.types[0]?.length ?? 50, seats: 0, hue: "c-none" };
const units = new Map(data.units.map((unit) => [unit.name, { ...unit, runs: [], stays: [] }]));
const runs = new Map(data.runs.toReversed().map((run) => [run.name, run]));
const trips = data.runs.filter((run) => run.kind === "trip");
const codes = new Map(data.codes);
const typeOf = (unit) => types.get(units.get(unit)?.type) ?? NO_TYPE;
const seatsOf = (run) => run.units.reduce((seats, unit) => seats + typeOf(unit).seats, 0);
const kmOf = (list) => list.reduce((sum, run) => sum + run.km, 0);

// Gives each unit's day, which `dayOf` finds, its runs and its stays in time order.
function fillDays(dayOf, allRuns, depots, begins = data.span[0]) {
  for (const run of allRuns.toSorted((a, b) => a.start - b.start)) {
    for (const unit of run.units) dayOf(unit).runs.push(run);
  }
  for (const { station, stays } of depots) {
    for (const stay of stays) {
      Object.assign(stay, { station, since: stay.start ?? begins, until: stay.end ?? data.span[1] });
      dayOf(stay.unit).stays.push(stay);
    }
  }
}

// Each [run, next run] between which the unit waits at a platform, and does not go into the depot.
function platformWaits(day) {
  const stays = day.stays.filter((stay) => stay.start !== null).sort((a, b) => a.start - b.start);
  let n = 0;
  return day.runs.slice(1).flatMap((after, k) => {
    const run = day.runs[k];
    while (n < stays.length && stays[n].start < run.end) n++;
    return run.to === after.from && !(stays[n]?.start <= after.start) ? [[run, after]] : [];
  });
}

// A run's `before` and `after` give, for each unit that waits at the platform, the run on the other side of the wait.
function linkRuns(unit) {
  for (const run of unit.runs) for (const links of [run.before, run.after]) links.delete(unit.name);
  unit.waits = platformWaits(unit);
  for (const [run, after] of unit.waits) {
    run.after.set(unit.name, after);
    after.before.set(unit.name, run);
  }
}

fillDays((name) => units.get(name), data.runs, data.depots, data.now ?? undefined);
for (const duty of data.duties ?? []) Object.assign(units.get(duty.unit), { duty });
for (const run of data.runs) Object.assign(run, { before: new Map(), after: new Map(), seats: seatsOf(run) });
units.forEach(linkRuns);
for (const depot of data.depots) {
  // A move's `shunt` is the run of moves [first, last) that are made as one: its own, or its whole train's.
  depot.moves.forEach((move, n) => {
    const before = depot.moves[n - 1];
    const joins = data.wholeTrains && ["trip", "move", "track", "end"].every((key) => before?.[key] === move[key]);
    move.shunt = Object.assign(joins ? before.shunt : { first: n }, { last: n + 1 });
  });
}

const faultsOfTrip = grouped(data.faults, (fault) => fault.trip);
const faultsOfUnit = grouped(data.faults, (fault) => fault.unit);
const faultTime = (fault) => fault.time ?? data.span[0] + 60;
const faultKey = data.faults.some((fault) => fault.rule !== "summary") && ["fault", "broken rule"];
const hasKind = (kind) => data.runs.some((run) => run.kind === kind);
const typeKeys = (style) =>
  [...types.values()].map((type) => [`${style} ${type.hue}`, `${type.name} (${amount(type.length)} m)`]);

// An empty run belongs to the lines of the trips that it serves.
const isOfLine = (run, line) => [run, runs.get(run.follows), runs.get(run.leadsTo)].some((of) => of?.line === line);

function passes(run) {
  const { line, station, type } = state.filters;
  if (line && !isOfLine(run, line)) return false;
  if (station && run.from !== station && run.to !== station) return false;
  return !type || run.units.some((unit) => typeOf(unit).name === type);
}

function unitPasses(unit) {
  const { line, station, type } = state.filters;
  if (type && unit.type !== type) return false;
  return unit.runs.some(passes) || (!line && (!station || unit.stays.some((stay) => stay.station === station)));
}

function depotPasses({ station, moves }) {
  const { line, station: wanted } = state.filters;
  if (wanted) return wanted === station;
  return !line || moves.some(({ trip }) => runs.has(trip) && isOfLine(runs.get(trip), line));
}

// A run takes in the stays of its units, but not their other runs.
page.isChosen = ({ unit, trip }) => {
  const { choice } = state;
  if (!choice) return false;
  if (choice.unit) return unit ? unit === choice.unit : Boolean(runs.get(trip)?.units.includes(choice.unit));
  return trip ? trip === choice.trip : runs.get(choice.trip).units.includes(unit);
};

// A feed of several days puts the date before each trip's name. A drawing has it on its axis.
const runNumber = (run) => run.name.replace(/^\d{4}-\d\d-\d\d\/(?=.)/, "");
const runTitle = (run) => `${KINDS[run.kind]} ${run.name}`;
const trainWords = (run) => run.units.map((unit) => `${unit} (${typeOf(unit).name})`).join(" + ");
const runWords = (run) => `${clock(run.start)} ${run.from} → ${clock(run.end)} ${run.to}`;
const placeWords = (stay) => `${stay.station} track ${stay.track}`.trim();
const faultWords = (fault) => `✕ ${fault.message}${fault.time === null ? "" : ` (${clock(fault.time)})`}`;
const unitWords = (unit) => `Unit ${unit}, ${typeOf(unit).name}, ${amount(typeOf(unit).length)} m`;
const placeInTrain = (run, unit) => (run?.units.length > 1 ? `${run.units.indexOf(unit) + 1}/${run.units.length}` : "");
const notRunWords = (run) => `Not run${run.why ? `: ${run.why}` : ""}`;

function seatWords(run) {
  if (run.kind !== "trip") return "";
  if (!run.units.length) return run.demand ? `Demand ${amount(run.demand)}` : "";
  const missing = run.missing ? `, ${amount(run.missing)} missing` : "";
  return `${counted(run.seats, "seat")}${run.demand ? ` for ${amount(run.demand)}` : ""}${missing}`;
}

function runItem(run, unit, more) {
  const tip = () => [
    runTitle(run),
    more,
    runWords(run) + (run.late ? `, ${run.late} min late` : ""),
    run.units.length ? trainWords(run) + (run.units.length > 1 ? ", front first" : "") : notRunWords(run),
    seatWords(run),
    ...faultsOfTrip(run.name).slice(0, 5).map(faultWords),
  ];
  return { trip: run.name, unit, tip };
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
  trip: runs.has(fault.trip) ? fault.trip : undefined,
  tip: () => [`Broken rule: ${fault.rule}`, faultWords(fault)],
});
