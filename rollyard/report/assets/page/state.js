// What the reader has chosen. Views change it only through `update`, and hear of changes through `watch`.

const SHORTEST_WINDOW = 600;

const state = {
  window: data.span,
  time: data.span[0],
  step: null, // {depot, made}: tells apart the moves that share one instant
  choice: null, // {unit} or {trip}
  filters: {},
  view: null,
  width: 0,
};
const watchers = [];

function watch(keys, react) {
  watchers.push({ keys, react });
  react();
}

function update(changes) {
  const inWindow = clamp(state.time, ...(changes.window ?? state.window));
  if (inWindow !== state.time) changes = { time: inWindow, ...changes };
  if ("time" in changes) changes = { step: null, ...changes };
  Object.assign(state, changes);
  for (const { keys, react } of watchers) if (keys.some((key) => key in changes)) react();
  drawWhatIsInView();
}

function windowFrom(start, length) {
  const [first, last] = data.span;
  length = Math.round(clamp(length, Math.min(SHORTEST_WINDOW, last - first), last - first));
  start = Math.round(clamp(start, first, last - length));
  return [start, start + length];
}

// Sets the clock, and moves the window if that time lies outside it.
function showTime(time, more = {}) {
  const [start, end] = state.window;
  time = clamp(time, ...data.span);
  if (time < start || time > end) more = { window: windowFrom(time - (end - start) / 3, end - start), ...more };
  update({ time, ...more });
}

// A page says here how to go to a {unit, trip, station, time}, and whether a drawn item belongs to the choice.
const page = { goTo: null, isChosen: null };
