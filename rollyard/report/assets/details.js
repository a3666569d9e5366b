// What the panel says of the chosen unit or trip, and what the search can find.

const faultLines = (faults) => faults.slice(0, 20).map((fault) => html("div", { class: "fault" }, faultWords(fault)));
const tripButton = (trip, text) =>
  html("button", { onclick: () => showTime(trip.start, { choice: { trip: trip.name } }) }, text);

function unitDetails(unit) {
  const km = unit.trips.reduce((sum, trip) => sum + trip.km, 0);
  const work = data.trips.length ? `: ${counted(unit.trips.length, "trip")}${km ? `, ${amount(km)} km` : ""}` : "";
  const stayButton = (stay) =>
    html(
      "button",
      { class: "link", onclick: () => page.goTo({ unit: unit.name, station: stay.station, time: stay.since }) },
      `${stay.start === null ? "Starts on" : clock(stay.start)} ${placeWords(stay)}`,
    );
  const steps = [
    ...unit.stays.map((stay) => [stay.since, stayButton(stay)]),
    ...unit.trips.map((trip) => [trip.start, tripButton(trip, `${clock(trip.start)} ${trip.name}`)]),
  ].sort((a, b) => a[0] - b[0]);
  return [
    html("strong", {}, unitWords(unit.name)),
    unit.used ? work : ": not in the plan",
    faultLines(faultsOfUnit(unit.name)),
    html(
      "div",
      { class: "steps" },
      steps.map(([, button]) => button),
    ),
  ];
}

function tripDetails(trip) {
  const unitButton = (unit) =>
    html("button", { onclick: () => update({ choice: { unit } }) }, `${unit} (${typeOf(unit).name})`);
  const facts = [trip.line && `Line ${trip.line}`, runWords(trip), trip.km && `${amount(trip.km)} km`, seatWords(trip)];
  return [
    html("strong", {}, `Trip ${trip.name}`),
    `: ${facts.filter(Boolean).join(" · ")}`,
    faultLines(faultsOfTrip(trip.name)),
    html(
      "div",
      { class: "steps" },
      trip.units.length ? "Train, front first:" : "Not run.",
      trip.units.map(unitButton),
      trip.before && ["Comes from", tripButton(trip.before, trip.before.name)],
      trip.after && ["Goes on as", tripButton(trip.after, trip.after.name)],
    ),
  ];
}

showDetails(({ unit, trip }) => (unit ? unitDetails(units.get(unit)) : tripDetails(trips.get(trip))));

offerSearch([
  ...data.units.map(({ name }) => ({
    name,
    note: `unit, ${typeOf(name).name}`,
    pick: () => page.goTo({ unit: name }),
  })),
  ...data.trips.map((trip) => ({
    name: trip.name,
    note: `trip, ${runWords(trip)}`,
    pick: () => page.goTo({ trip: trip.name }),
  })),
]);
