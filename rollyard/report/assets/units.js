// The units' days: one row for each unit, with its trips and its stays in depots.

const UNIT_ROW = 18;

function drawUnit(chart, unit, y) {
  const { name } = unit;
  const style = typeOf(name).hue;
  chart.name(name, y + UNIT_ROW / 2, { unit: name, tip: () => [unitWords(name)] });
  for (const stay of unit.stays) {
    const labels = [`${stay.station} · ${stay.track}`];
    chart.bar("parked", stay.since, stay.until, y + 3, UNIT_ROW - 6, stayItem(stay), labels);
  }
  for (const trip of unit.trips) {
    if (trip.after?.units.includes(name))
      chart.bar(`area ${style}`, trip.end, trip.after.start, y + UNIT_ROW / 2 - 1, 2);
    const labels = [`${trip.name} → ${trip.to}`, trip.name];
    chart.bar(`bar edged ${style}`, trip.start, trip.end, y + 2, UNIT_ROW - 4, tripItem(trip, name), labels);
  }
  for (const fault of faultsOfUnit(name)) chart.symbol("fault", faultTime(fault), y + UNIT_ROW / 2, faultItem(fault));
}

{
  const typeOrder = new Map(data.types.map((type, n) => [type.name, n]));
  const inPlan = [...units.values()].filter((unit) => unit.used || faultsOfUnit(unit.name).length);
  inPlan.sort((a, b) => (typeOrder.get(a.type) ?? -1) - (typeOrder.get(b.type) ?? -1));
  const count = html("p", { class: "note" });
  const box = html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": "Rows of units" });
  byId("units").append(
    legend([...typeKeys("bar"), ["parked", "in a depot: station · track"], faultKey]),
    html("div", { class: "card" }, count, box),
  );

  let rows = [];
  new Chart(box, "Each unit's trips and depot stays", (chart) => {
    rows = inPlan.filter(unitPasses);
    count.textContent = counted(rows.length, "unit") + (rows.length > 27 ? "; scroll for more" : "");
    rows.forEach((unit, row) => drawUnit(chart, unit, row * UNIT_ROW));
    return Math.max(1, rows.length) * UNIT_ROW;
  });
  watch(["choice"], () => {
    const row = rows.findIndex((unit) => page.isChosen({ unit: unit.name }));
    if (row >= 0) reveal(box, (row + 1) * UNIT_ROW, UNIT_ROW);
  });
}
