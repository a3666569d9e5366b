// One card for each depot: its tracks over the day, a slider, the tracks at that time, and the moves.

const PLAY_PAUSE = 700;
const SLIDER_KEYS = { ArrowLeft: -60, ArrowDown: -60, ArrowRight: 60, ArrowUp: 60, PageDown: -3600, PageUp: 3600 };

// It spans the window, so that it lines up with the chart above it. All depots share one clock.
function timeSlider(depot) {
  const output = html("output");
  let dragging = false;
  const slider = html("input", {
    type: "range",
    "aria-label": `Time at ${depot.station || "the yard"}`,
    oninput: () =>
      update({ time: dragging ? clamp(Math.round(slider.value / 60) * 60, ...state.window) : Number(slider.value) }),
    onpointerdown: () => (dragging = true),
    onpointerup: () => (dragging = false),
    onkeydown: (event) => {
      if (!SLIDER_KEYS[event.key]) return;
      event.preventDefault();
      showTime(state.time + SLIDER_KEYS[event.key]);
    },
  });
  watch(["time", "window"], () => {
    [slider.min, slider.max] = state.window;
    slider.value = state.time;
    slider.setAttribute("aria-valuetext", (output.value = clock(state.time)));
  });
  return html("div", { class: "clock" }, output, slider);
}

function moveWords({ time, shunt, move, track, end, trip }, depot) {
  const unit = depot.moves
    .slice(shunt.first, shunt.last)
    .map((each) => each.unit)
    .join(" + ");
  const byEnd = end !== "A" || depot.tracks.find(({ name }) => name === track).twoEnded ? ` by end ${end}` : "";
  const run = trip && `${KINDS[runs.get(trip)?.kind ?? "trip"].toLowerCase()} ${trip}`;
  const why = run ? ` ${move === "in" ? "after" : "for"} ${run}` : "";
  return `${clock(time)}: ${unit} ${move === "in" ? "came in on" : "left"} track ${track}${byEnd}${why}`;
}

function stepper(depot) {
  const forward = () => showStep(depot, depot.moves[movesMade(depot)]?.shunt.last ?? depot.moves.length);
  const back = () => showStep(depot, depot.moves[movesMade(depot) - 1]?.shunt.first ?? 0);
  const caption = html("span", { class: "note" });
  const play = html("button", { onclick: () => (timer ? stop() : start()) }, "Play");
  let timer = null;
  function start() {
    if (movesMade(depot) === depot.moves.length) showStep(depot, 0);
    play.textContent = "Pause";
    timer = setInterval(() => (movesMade(depot) < depot.moves.length ? forward() : stop()), PLAY_PAUSE);
  }
  function stop() {
    clearInterval(timer);
    [timer, play.textContent] = [null, "Play"];
  }
  watch(["time"], () => {
    if (timer && state.step?.depot !== depot) stop();
    const move = depot.moves[movesMade(depot) - 1];
    caption.textContent = move ? moveWords(move, depot) : "Before the first move";
  });
  const button = (text, onclick) => html("button", { onclick }, text);
  return html("div", { class: "stepper" }, button("Previous move", back), button("Next move", forward), play, caption);
}

// A yard often starts empty, so its page opens at the moment when it holds the most units.
function fullestTime({ moves }) {
  let [held, most, time] = [0, 0, data.span[0]];
  for (const move of moves) if ((held += move.move === "in" ? 1 : -1) > most) [most, time] = [held, move.time];
  return time;
}

function fillDepotCard(card, depot) {
  depot.faults = data.faults.filter((fault) => (fault.station ?? "") === depot.station);
  const drawing = html("div", { class: "drawing" });
  card.append(drawing, movesList(depot));
  const label = `Use of the tracks at ${depot.station || "the yard"}`;
  const chart = new Chart(drawing, label, (chart) => drawTrackUse(chart, depot));
  drawing.append(timeSlider(depot), depotPicture(depot), stepper(depot));
  chart.refresh();
}

if (data.yard && data.depots.length) update({ time: fullestTime(data.depots[0]) });
if (data.now != null) showTime(data.now);
byId("depots").append(legend([...typeKeys("bar"), ["band", "room left"], faultKey]));
for (const depot of data.depots) {
  const real = depot.tracks.filter((track) => track.length !== null);
  const size = `${counted(real.length, "track")}, ${amount(real.reduce((sum, track) => sum + track.length, 0))} m`;
  const heading = html("h3", {}, depot.station || "Yard", " ", html("span", { class: "note" }, size));
  depot.card = byId("depots").appendChild(html("div", { class: "card depot", "data-station": depot.station }, heading));
  watch(["filters"], () => (depot.card.hidden = !depotPasses(depot)));
  depot.build = onceInView(depot.card, () => {
    measureTracks(depot);
    fillDepotCard(depot.card, depot);
  });
}

const shownLists = () => data.depots.filter(depotPasses).map(shuntingList);
papers.depots = { pages: shownLists };
byId("print-moves").onclick = () => printPages(shownLists);

reveals.depots = ({ station, track }) => {
  const depot = data.depots.find((depot) => depot.station === station);
  if (!depot) return;
  depot.build();
  // Cards that come into view grow as they are built, and push this one away.
  for (let round = 0; round < 3; round++) {
    depot.card.scrollIntoView({ block: "start" });
    drawWhatIsInView();
  }
  const row = [...depot.card.querySelectorAll(".track")].find((row) => row.dataset.track === track);
  for (const other of document.querySelectorAll(".track.found")) other.classList.remove("found");
  row?.classList.add("found");
  row?.scrollIntoView({ block: "nearest" });
};
