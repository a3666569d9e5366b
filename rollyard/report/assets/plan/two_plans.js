// A new plan beside the old one. A duty that changes has both rows in the unit diagram, and the changes have a list.

const CHANGES_AT_ONCE = 500;

const oldDays = new Map();
function oldDay(name) {
  if (!oldDays.has(name)) oldDays.set(name, { runs: [], stays: [] });
  return oldDays.get(name);
}
for (const run of data.old.runs) run.seats = seatsOf(run);
fillDays(oldDay, data.old.runs, data.old.depots);

const hasBegun = data.runs.some((run) => run.past);

// Equal for what a unit does alike in both plans. Empty runs have other names, and a delay is no change of work.
function likeness(name, step) {
  if (!step.kind) return JSON.stringify([step.station, step.track]);
  return JSON.stringify(step.kind === "empty" ? [step.from, step.to] : [step.name, step.units.indexOf(name)]);
}

// The runs and stays that are still to come. Each but a trip is known by the trip before it, too.
function stepsAhead(name, day) {
  const steps = [...day.runs, ...day.stays].sort((a, b) => (a.since ?? a.start) - (b.since ?? b.start));
  const keys = new Map();
  let before = "";
  for (const step of steps) {
    const begun = hasBegun && (step.since ?? step.start) <= data.now;
    if (!begun) keys.set(step, (step.kind === "trip" ? "" : before) + likeness(name, step));
    if (step.kind === "trip") before = step.name;
  }
  return keys;
}

for (const unit of units.values()) {
  const old = oldDay(unit.name);
  if (hasBegun) {
    // The stays of the past go before those of the rest of the day.
    const past = old.stays
      .filter(({ since }) => since < data.now)
      .map((stay) => ({ ...stay, until: Math.min(stay.until, data.now) }));
    unit.stays.unshift(...past);
    linkRuns(unit);
  }
  old.waits = platformWaits(old);
  const [was, now] = [stepsAhead(unit.name, old), stepsAhead(unit.name, unit)];
  const lackingIn = (own, other) => {
    const keys = new Set(other.values());
    return [...own.keys()].filter((step) => !keys.has(own.get(step)));
  };
  unit.changed = new Set([...lackingIn(was, now), ...lackingIn(now, was)]);
  unit.isLate = unit.runs.some((run) => run.late);
}

const onlyChanged = byId("only-changed");
const isAffected = (unit) => unit.changed.size > 0 || unit.isLate;
onlyChanged.checked = [...units.values()].some(isAffected);
onlyChanged.onchange = () => update({ filters: state.filters });

{
  const { shown, rows } = duties;
  duties.shown = (unit) => isAffected(unit) || (!onlyChanged.checked && shown(unit));
  duties.showAll = () => (onlyChanged.checked = false);
  duties.rows = (unit) => {
    if (!isAffected(unit)) return rows(unit);
    const both = { height: DUTY_ROW, unit, isChanged: (step) => unit.changed.has(step) };
    return [
      { ...both, day: oldDay(unit.name), tag: "old", old: true },
      { ...both, day: unit, tag: "new" },
    ];
  };
  duties.keys = [
    ["diamond", "only in this plan"],
    hasBegun && ["", "+5: minutes late"],
    hasBegun && ["past", "the past"],
  ];
}

onceInView(byId("change-list"), () => {
  if (!data.changes.length) return;
  const hasCauses = data.changes.some(({ cause }) => cause);
  const changeRow = ({ station, words, cause, target }) => {
    const link = html("button", { class: "link", onclick: () => page.goTo(target) }, words);
    const cells = [target.time === null ? "start" : clock(target.time), station, link, ...(hasCauses ? [cause] : [])];
    return html(
      "tr",
      {},
      cells.map((cell) => html("td", {}, cell)),
    );
  };
  const titles = ["Time", "Where", "Change", hasCauses && "Because of"].filter(Boolean);
  const body = html("tbody");
  const more = html("button", { onclick: () => add(CHANGES_AT_ONCE) }, "Show more");
  function add(count) {
    filled(body, {}, data.changes.slice(body.rows.length, body.rows.length + count).map(changeRow));
    more.hidden = body.rows.length === data.changes.length;
  }
  add(CHANGES_AT_ONCE);
  onScroll.push(() => printing && add(Infinity));
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      titles.map((title) => html("th", { scope: "col" }, title)),
    ),
  );
  byId("change-list").append(html("table", {}, head, body), more);
});
