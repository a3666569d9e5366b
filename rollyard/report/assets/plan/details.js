// What the panel says of the chosen unit or run, and what the search can find.

const faultLines = (faults) => faults.slice(0, 20).map((fault) => html("div", { class: "fault" }, faultWords(fault)));
const runButton = (run, text = run.name) => html("button", { onclick: () => page.goTo({ trip: run.name }) }, text);
const unitButton = (unit) => html("button", { onclick: () => page.goTo({ unit }) }, `${unit} (${typeOf(unit).name})`);

function workWords(unit) {
  if (!unit.used) return ": not in the plan";
  if (data.yard) return "";
  const ofKind = grouped(unit.runs, (run) => run.kind);
  const [km, empty] = [kmOf(unit.runs), kmOf(ofKind("empty"))];
  const facts = [
    counted(ofKind("trip").length, "trip"),
    km && `${amount(km)} km`,
    empty && `${amount(empty)} of them empty`,
  ];
  return `: ${facts.filter(Boolean).join(", ")}`;
}

function unitDetails(unit) {
  const stayButton = (stay) =>
    html(
      "button",
      { class: "link", onclick: () => page.goTo({ ...stay, time: stay.since }) },
      `${stay.start === null ? "Starts on" : clock(stay.start)} ${placeWords(stay)}`,
    );
  const stepWords = (run) =>
    `${clock(run.start)} ${{ empty: "empty ", visit: "workshop " }[run.kind] ?? ""}${runNumber(run)}`;
  const steps = [
    ...unit.stays
      .filter((stay) => stay.until >= state.window[0] && stay.since <= state.window[1])
      .map((stay) => [stay.since, stayButton(stay)]),
    ...unit.runs
      .filter((run) => run.end >= state.window[0] && run.start <= state.window[1])
      .map((run) => [run.start, runButton(run, stepWords(run))]),
  ].sort((a, b) => a[0] - b[0]);
  const next = unit.duty?.next;
  return [
    html("strong", {}, unitWords(unit.name)),
    workWords(unit),
    faultLines(faultsOfUnit(unit.name)),
    html(
      "div",
      { class: "steps" },
      steps.map(([, button]) => button),
      next && ["Next duty", unitButton(next)],
    ),
  ];
}

function runDetails(run) {
  const facts = [run.line && lineTitle(run.line), runWords(run), run.km && `${amount(run.km)} km`, seatWords(run)];
  const linked = (words, links) =>
    links.size > 0 && [words, ...[...new Set(links.values())].map((run) => runButton(run))];
  return [
    html("strong", {}, runTitle(run)),
    `: ${facts.filter(Boolean).join(" · ")}`,
    faultLines(faultsOfTrip(run.name)),
    html(
      "div",
      { class: "steps" },
      run.units.length ? "Train, front first:" : notRunWords(run),
      run.units.map(unitButton),
      linked("Comes from", run.before),
      linked("Goes on as", run.after),
    ),
  ];
}

const lineTitle = (name) => (/\bline\b/i.test(name) ? name : `Line ${name}`);

showDetails(({ unit, trip }) => (unit ? unitDetails(units.get(unit)) : runDetails(runs.get(trip))));

offerSearch(() => [
  ...data.units.map(({ name }) => ({
    name,
    note: `unit, ${typeOf(name).name}`,
    pick: () => page.goTo({ unit: name }),
  })),
  ...data.depots.flatMap(({ station, tracks }) =>
    tracks.map(({ name: track }) => ({
      name: placeWords({ station, track }),
      note: "",
      pick: () => page.goTo({ station, track }),
    })),
  ),
  ...data.runs.map((run) => ({
    name: run.name,
    note: `${KINDS[run.kind].toLowerCase()}, ${runWords(run)}`,
    pick: () => page.goTo({ trip: run.name }),
  })),
]);
