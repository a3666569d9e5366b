// The shunter's list of moves for one depot.

// Shows the depot as it stands after so many moves.
function showStep(depot, made) {
  showTime(made ? depot.moves[made - 1].time : data.span[0], { step: { depot, made } });
}

function printLists(cards) {
  for (const card of document.querySelectorAll(".depot")) card.classList.toggle("printed", cards.includes(card));
  document.body.classList.add("lists-only");
  addEventListener("afterprint", () => document.body.classList.remove("lists-only"), { once: true });
  print();
}

// Only the first row's buttons are tab stops; the arrow keys go up and down from there.
function moveRow(move, columns, first) {
  const link = (action, text) =>
    html("button", { class: "link", "data-action": action, tabindex: first ? 0 : -1 }, text);
  const size = move.shunt.last - move.shunt.first;
  const cells = {
    Time: () => link("time", clock(move.time)),
    Move: () => (size > 1 ? `${move.move}, train of ${size}` : move.move),
    Unit: () => link("unit", move.unit),
    Type: () => typeOf(move.unit).name,
    Track: () => move.track,
    End: () => move.end,
    Trip: () => (trips.has(move.trip) ? link("trip", move.trip) : move.trip),
  };
  const row = html(
    "tr",
    {},
    columns.map((column) => html("td", {}, cells[column]())),
  );
  const faults = faultsOfUnit(move.unit).filter((fault) => fault.time === move.time);
  return faults.length ? filled(row, { class: "faulty", title: faults.map(faultWords).join("\n") }, []) : row;
}

function startingList(depot) {
  const lines = depot.tracks.map((track) => {
    const first = track.stays.filter((stay) => stay.start === null).map((stay) => stay.unit);
    return first.length > 0 && html("div", {}, `Track ${track.name}: ${first.join(", ")}`);
  });
  return lines.some(Boolean) && html("p", { class: "on-paper" }, html("strong", {}, "At the start, from end B"), lines);
}

function movesList(depot) {
  const ends = depot.tracks.some((track) => track.twoEnded) || depot.moves.some((move) => move.end !== "A");
  const columns = ["Time", "Move", "Unit", "Type", "Track", ends && "End", data.trips.length && "Trip"].filter(Boolean);
  const rows = depot.moves.map((move, n) => moveRow(move, columns, n === 0));
  const everyPage = html(
    "tr",
    { class: "on-paper" },
    html("th", { colspan: columns.length }, `Moves at ${depot.station || "the yard"}`),
  );
  const head = html(
    "thead",
    {},
    everyPage,
    html(
      "tr",
      {},
      columns.map((column) => html("th", { scope: "col" }, column)),
    ),
  );
  const box = html("div", { class: "rows" }, html("table", {}, head, html("tbody", {}, rows)));
  const printer = html("button", { onclick: () => printLists([box.closest(".depot")]) }, "Print");

  box.addEventListener("click", ({ target }) => {
    const { action } = target.dataset;
    const n = rows.indexOf(target.closest("tr"));
    if (n < 0) return;
    if (action === "unit" || action === "trip") update({ choice: { [action]: depot.moves[n][action] } });
    showStep(depot, depot.moves[n].shunt.last);
  });
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const row = rows[rows.indexOf(event.target.closest("tr")) + step];
    if (!row) return;
    event.preventDefault();
    row.querySelector(`[data-action="${event.target.dataset.action}"]`)?.focus();
  });
  watch(["choice"], () => rows.forEach((row, n) => row.classList.toggle("chosen", page.isChosen(depot.moves[n]))));

  // Measuring a row lays out its whole table, so only a list that is on the screen follows the clock.
  let [now, onScreen] = [null, false];
  const follow = () => onScreen && now && reveal(box, now.offsetTop, now.offsetHeight);
  new IntersectionObserver((entries) => {
    onScreen = entries.at(-1).isIntersecting;
    follow();
  }).observe(box);
  watch(["time"], () => {
    now?.classList.remove("now");
    now = rows[movesMade(depot) - 1];
    now?.classList.add("now");
    follow();
  });
  return html(
    "div",
    { class: "moves" },
    html("h4", {}, counted(rows.length, "move"), printer),
    startingList(depot),
    box,
  );
}
