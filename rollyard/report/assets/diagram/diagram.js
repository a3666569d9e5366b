// The unit diagram on the screen, and its keys: up and down go from duty to duty, left and right along one.

{
  const box = html("div", { class: "card", tabindex: 0, role: "group", "aria-label": "Duties. Use the arrow keys." });
  const stations = codeKey(codes.keys());
  const listed = html("div", { class: "legend" }, stations);
  const summary = html("summary", {}, "Station codes");
  const stationKey = stations.length > 8 ? html("details", { class: "note" }, summary, listed) : listed;
  const keys = html("div");
  filled(byId("diagram"), {}, [keys, stationKey, box]);

  let rows = null;
  const allRows = () => (rows ??= stacked(dutyRows()));
  watch(["filters"], () => (rows = null));
  onceInView(box, () => keys.append(legend(diagramKeys())));
  const draw = (chart) => {
    for (const row of allRows()) if (chart.showsRows(row.top, row.height)) drawRow(chart, row);
    return Math.max(IDLE_ROW, heightOf(rows));
  };
  const chart = new Chart(box, "Each duty's trips, empty runs and depot stays", draw, DIAGRAM_CHART);

  // A run that was reached by the keys remembers from which duty, as `via`.
  function chosenRow() {
    const { unit, trip, via } = state.choice ?? {};
    const name = unit ?? via ?? runs.get(trip)?.units[0];
    const holds = (row) => (name ? row.unit?.name === name && !row.old : row.notRun?.includes(runs.get(trip)));
    return allRows().find(holds);
  }

  reveals.diagram = () => {
    if (state.choice && !chosenRow()) {
      duties.showAll();
      update({ filters: state.filters });
    }
    const row = chosenRow();
    if (row) chart.reveal(row.top, row.height);
  };

  function stepRows(step) {
    const dutyRows = allRows().filter((row) => row.unit && !row.old);
    const next = dutyRows[Math.max(0, dutyRows.indexOf(chosenRow()) + step)];
    if (next) update({ choice: { unit: next.unit.name } });
  }

  function stepRuns(step) {
    const unit = chosenRow()?.unit;
    if (!unit) return stepRows(0);
    const now = unit.runs.indexOf(runs.get(state.choice.trip));
    const run = now < 0 ? unit.runs.find(({ end }) => end >= state.window[0]) : unit.runs[now + step];
    if (run) showTime(run.start, { choice: { trip: run.name, via: unit.name } });
  }

  box.addEventListener("keydown", (event) => {
    const [move, step] =
      { ArrowDown: [stepRows, 1], ArrowUp: [stepRows, -1], ArrowRight: [stepRuns, 1], ArrowLeft: [stepRuns, -1] }[
        event.key
      ] ?? [];
    if (!move || event.altKey) return;
    event.preventDefault();
    move(step);
    reveals.diagram();
  });
}
