// A depot's shunting list: beside its drawing, and whole on paper.

// On the screen a long list is shown in parts, and the part follows the clock.
const MOVES_AT_ONCE = 200;

// Shows the depot as it stands after so many moves.
function showStep(depot, made) {
  showTime(made ? depot.moves[made - 1].time : data.span[0], { step: { depot, made } });
}

// What the unit comes from or leaves for, after the run's name.
function purposeWords({ move, trip, unit }) {
  const run = runs.get(trip);
  if (!run) return "";
  if (run.kind === "visit") return move === "in" ? "from the workshop" : "to the workshop";
  const way = move === "in" ? `from ${run.from}` : `to ${run.to}`;
  if (run.kind === "trip") {
    const partOfTrain = (move === "in" ? run.after : run.before).size > 0;
    return partOfTrain ? `${way}, ${move === "in" ? "uncoupled" : "coupled"}` : way;
  }
  const served = (move === "in" ? run.before : run.after).get(unit);
  return `empty ${way}${served ? `, ${move === "in" ? "after" : "for"} ${runNumber(served)}` : ""}`;
}

// For each move in, the move that takes the unit out again.
function movesOut(depot) {
  const [found, standing] = [new Map(), new Map()];
  for (const move of depot.moves) {
    if (move.move === "in") standing.set(move.unit, move);
    else found.set(standing.get(move.unit), move);
  }
  return found;
}

// Each column's title, and its cell for a move. `link(action, text)` makes a cell that can be chosen.
function moveColumns(depot, onPaper) {
  const ends = depot.tracks.some((track) => track.twoEnded) || depot.moves.some((move) => move.end !== "A");
  const leaves = onPaper && movesOut(depot);
  const size = ({ shunt }) => shunt.last - shunt.first;
  const place = ({ trip, unit }) => placeInTrain(runs.get(trip), unit);
  const name = ({ trip }) => (runs.has(trip) ? runNumber(runs.get(trip)) : trip);
  return [
    ["Time", (move, link) => link("time", clock(move.time))],
    ["Move", (move) => (size(move) > 1 ? `${move.move}, train of ${size(move)}` : move.move)],
    ["Unit", (move, link) => link("unit", move.unit)],
    (onPaper || data.yard) && ["Type", (move) => typeOf(move.unit).name],
    ["Track", (move) => move.track],
    (onPaper || ends) && ["End", (move) => move.end],
    !data.yard && ["Train", (move, link) => (runs.has(move.trip) ? link("trip", name(move)) : move.trip)],
    !data.yard && onPaper && data.runs.some((run) => run.units.length > 1) && ["Place", place],
    !data.yard && ["Comes from or leaves for", purposeWords],
    onPaper && ["Out again", (move) => (leaves.has(move) ? clock(leaves.get(move).time) : "")],
  ].filter(Boolean);
}

const titleRow = (columns) =>
  html(
    "tr",
    {},
    columns.map(([title]) => html("th", { scope: "col" }, title)),
  );

function moveRow(move, columns, link) {
  const row = html(
    "tr",
    { class: move.move },
    columns.map(([, cell]) => html("td", {}, cell(move, link))),
  );
  row.classList.toggle("done", move.time < data.now);
  const faults = faultsOfUnit(move.unit).filter((fault) => fault.time === move.time);
  if (faults.length) filled(row, { title: faults.map(faultWords).join("\n") }, []).classList.add("faulty");
  return row;
}

function standingList(depot, title, stands) {
  const staysOn = grouped(
    depot.stays.filter(stands).sort((a, b) => a.rank - b.rank),
    (stay) => stay.track,
  );
  const lines = depot.tracks
    .filter(({ name }) => staysOn(name).length)
    .map(({ name }) =>
      html(
        "div",
        {},
        `Track ${name}: ${staysOn(name)
          .map((stay) => stay.unit)
          .join(", ")}`,
      ),
    );
  return lines.length > 0 && html("div", { class: "standing" }, html("strong", {}, `${title}, from end B`), lines);
}

function shuntingList(depot) {
  const columns = moveColumns(depot, true);
  const title = `${pageName}: shunting list${depot.station && `, ${depot.station}`}`;
  const everyPage = html("tr", {}, html("th", { colspan: columns.length }, `Moves at ${depot.station || "the yard"}`));
  const rows = depot.moves.map((move) => moveRow(move, columns, (_, text) => text));
  return html(
    "div",
    { class: "shunting-list" },
    html("h2", {}, title),
    standingList(depot, "At the start", (stay) => stay.start === null),
    rows.length
      ? html("table", {}, html("thead", {}, everyPage, titleRow(columns)), html("tbody", {}, rows))
      : html("p", {}, "No moves."),
    rows.length > 0 && standingList(depot, "At the end", (stay) => stay.end == null),
  );
}

function movesList(depot) {
  const columns = moveColumns(depot, false);
  const body = html("tbody");
  const box = html("div", { class: "rows" }, html("table", {}, html("thead", {}, titleRow(columns)), body));
  let [first, rows] = [null, []];

  // Only the first row's buttons are tab stops; the arrow keys go up and down from there.
  function showPart(start) {
    const link = (n) => (action, text) =>
      html("button", { class: "link", "data-action": action, tabindex: n ? -1 : 0 }, text);
    first = start;
    rows = depot.moves.slice(first, first + MOVES_AT_ONCE).map((move, n) => moveRow(move, columns, link(n)));
    body.replaceChildren(...rows);
    [earlier.hidden, later.hidden] = [first === 0, first + MOVES_AT_ONCE >= depot.moves.length];
    markChosen();
  }
  const markChosen = () =>
    rows.forEach((row, n) => row.classList.toggle("chosen", page.isChosen(depot.moves[first + n])));
  const earlier = html("button", { onclick: () => showStep(depot, first) }, "Earlier");
  const later = html("button", { onclick: () => showStep(depot, first + MOVES_AT_ONCE + 1) }, "Later");
  const printer = html("button", { onclick: () => printPages(() => [shuntingList(depot)]) }, "Print");

  box.addEventListener("click", ({ target }) => {
    const { action } = target.dataset;
    const n = rows.indexOf(target.closest("tr"));
    if (n < 0) return;
    const move = depot.moves[first + n];
    if (action === "unit" || action === "trip") update({ choice: { [action]: move[action] } });
    showStep(depot, move.shunt.last);
  });
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const row = rows[rows.indexOf(event.target.closest("tr")) + step];
    if (!row) return;
    event.preventDefault();
    row.querySelector(`[data-action="${event.target.dataset.action}"]`)?.focus();
  });
  watch(["choice"], markChosen);

  // Measuring a row lays out its whole table, so only a list that is on the screen follows the clock.
  let [now, followed] = [null, false];
  watch(["time"], () => (followed = false));
  onScroll.push(() => {
    if (followed || !stretchInView(box)) return;
    followed = true;
    const last = movesMade(depot) - 1;
    const start = Math.max(0, Math.floor(last / MOVES_AT_ONCE)) * MOVES_AT_ONCE;
    if (start !== first) showPart(start);
    now?.classList.remove("now");
    now = rows[last - first];
    now?.classList.add("now");
    if (now) reveal(box, now.offsetTop, now.offsetHeight);
  });
  const buttons = html("span", { class: "group" }, earlier, later, printer);
  return html(
    "div",
    { class: "moves" },
    html("h4", {}, `Shunting list: ${counted(depot.moves.length, "move")}`, buttons),
    box,
  );
}
