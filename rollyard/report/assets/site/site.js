// A site's records by name, and what the panel and the search say of them.
// A choice's `unit` is a train, and its `trip` a departure that no train covers.

const trains = new Map(data.trains.map((train) => [train.name, train]));
const uncovered = new Map(data.uncovered.map((departure) => [departure.name, departure]));
const visits = data.visits.map(([train, resource, start, end, work]) => ({ train, resource, start, end, work }));
const visitsOf = grouped(visits, (visit) => visit.train);
const faultsOf = grouped(data.faults, (fault) => fault.train);

const faultWords = (fault) => `✕ Rule ${fault.rule}, ${fault.resource}, ${clock(fault.time)}: ${fault.message}`;
const workWords = ([kind, time, what]) => `${kind} ${what} at ${clock(time)}`;

function trainWords({ arrival, time, departure, cancelled }) {
  const origin = arrival ? `arrival ${arrival} at ${clock(time)}` : "on the site at the start";
  return `${origin}; ${cancelled ? "cancelled" : departure ? `leaves as ${departure}` : "covers no departure"}`;
}

page.isChosen = ({ unit, trip }) => (state.choice.unit ? unit === state.choice.unit : trip === state.choice.trip);

page.goTo = ({ unit, trip, station, time }) => {
  const choice = trains.has(unit) ? { unit } : uncovered.has(trip) ? { trip } : null;
  showTime(time ?? (trains.get(unit) ?? uncovered.get(trip)).time, { choice, filters: {} });
  const kind = data.resources.find(({ name }) => name === station)?.kind;
  const card = [...document.querySelectorAll("[data-kind]")].find(({ dataset }) => dataset.kind === kind);
  (card ?? document.querySelector(".dimmed"))?.scrollIntoView({ block: "nearest" });
};

showDetails(({ unit, trip }) => {
  if (trip)
    return [html("strong", {}, `Departure ${trip}`), ` at ${clock(uncovered.get(trip).time)}: no train covers it`];
  const step = ({ start, resource, work }) => {
    const text = [`${clock(start)} ${resource}`, ...work.map(([kind]) => kind.toLowerCase())].join(", ");
    return html("button", { onclick: () => page.goTo({ unit, station: resource, time: start }) }, text);
  };
  return [
    html("strong", {}, unit),
    `: ${trainWords(trains.get(unit))}`,
    faultsOf(unit)
      .slice(0, 20)
      .map((fault) => html("div", { class: "fault" }, faultWords(fault))),
    html("div", { class: "steps" }, visitsOf(unit).map(step)),
  ];
});

offerSearch(() => [
  ...data.trains.map((train) => ({
    name: train.name,
    note: trainWords(train),
    pick: () => page.goTo({ unit: train.name }),
  })),
  ...data.uncovered.map(({ name }) => ({ name, note: "uncovered departure", pick: () => page.goTo({ trip: name }) })),
  ...data.resources.map(({ name, kind }) => ({
    name,
    note: kind,
    pick: () => page.goTo({ station: name, time: state.time }),
  })),
]);

// A whole week is too much to read at once.
update({ window: windowFrom(0, 86400) });
