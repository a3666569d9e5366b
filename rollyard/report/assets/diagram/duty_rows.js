// The rows of the unit diagram: headings, duties, and lanes of trips that are not run.
// A row is {height, heading}, {height, unit} or {height, notRun}. `stacked` gives each its `top`.

const HEADING_ROW = 24;
const DUTY_ROW = 40;
const IDLE_ROW = 20;

// A page that compares two plans changes these.
const duties = {
  shown: (unit) => unit.used || faultsOfUnit(unit.name).length > 0,
  rows: (unit) => [{ height: unit.runs.length ? DUTY_ROW : IDLE_ROW, unit, day: unit }],
  showAll: () => {},
  keys: [],
};

function notRunRows() {
  const notRun = trips.filter((trip) => !trip.units.length && passes(trip));
  if (!notRun.length) return [];
  // The gap leaves room for the labels.
  const lanes = inLanes(notRun, ({ start, end }) => [start, end + HOUR / 2]);
  const rows = lanes.map((lane) => ({ height: DUTY_ROW, notRun: lane }));
  return [{ height: HEADING_ROW, heading: `Not run: ${counted(notRun.length, "trip")}` }, ...rows];
}

function groupHeading(group) {
  const { name, duty } = group[0];
  const km = `${amount(Math.round(kmOf(group.flatMap((unit) => unit.runs))))} km`;
  const size = group.length === 1 ? "1 duty" : `${amount(group.length)} duties`;
  const rotation = duty?.rotation && `rotation ${duty.rotation}`;
  return [`Type ${typeOf(name).name}`, rotation, size, km !== "0 km" && km].filter(Boolean).join(" · ");
}

// By type, then by rotation and its day, or else in the order in which the duties start.
function dutyRows() {
  const typeOrder = new Map(data.types.map((type, n) => [type.name, n]));
  const groupOf = (unit) => (typeOrder.get(unit.type) ?? -1) * 1e6 + (unit.duty?.rotation ?? 0);
  const placeOf = (unit) => unit.duty?.day ?? unit.runs[0]?.start ?? data.span[1];
  const shown = [...units.values()].filter((unit) => duties.shown(unit) && unitPasses(unit));
  shown.sort((a, b) => groupOf(a) - groupOf(b) || placeOf(a) - placeOf(b));
  const members = grouped(shown, groupOf);
  const groups = [...new Set(shown.map(groupOf))].map(members);
  const rows = groups.flatMap((group) => [
    { height: HEADING_ROW, heading: groupHeading(group) },
    ...group.flatMap(duties.rows),
  ]);
  return [...notRunRows(), ...rows];
}

function stacked(rows) {
  let bottom = 0;
  return rows.map((row) => ({ ...row, top: (bottom += row.height) - row.height }));
}

const heightOf = (rows) => rows.reduce((height, row) => height + row.height, 0);
