// Draws a row of the unit diagram. Over a bar is the trip's number, in it the unit's place, and under it the stations.

const BAR = 12;
// With fewer pixels than this for an hour, the labels that fit would seem to belong to other bars.
const LEAST_HOUR = 18;
const hasKm = data.runs.some((run) => run.km);
const hasNextDuties = data.duties.some((duty) => duty.next);
const ROW_END = hasNextDuties ? 140 : 104;

// Sets labels side by side from the left. One that would cover another is nudged to the right, or else left out.
function shelf(chart, style, y, size) {
  let edge = GUTTER - 2;
  return (text, centre, furthest) => {
    const width = textWidth(text, size);
    const x = Math.min(Math.max(centre - width / 2, edge + 3), chart.right - width);
    if (x < edge + 2 || x > Math.max(furthest, centre - width / 2)) return false;
    chart.text(style, text, x, y);
    edge = x + width;
    return true;
  };
}

// A long name keeps its end, which is where the names of a feed's trips differ.
function tailOf(text, room) {
  if (textWidth(text, 10) <= room || text.length < 8) return text;
  const letters = [...text].slice(-40);
  while (letters.length > 5 && textWidth(`…${letters.join("")}`, 10) > room) letters.shift();
  return `…${letters.join("")}`;
}

function runStyle(run, unit) {
  if (!unit) return "not-run";
  return { trip: `bar edged ${typeOf(unit).hue}`, empty: "empty", visit: "visit" }[run.kind];
}

function insideLabels(run, unit) {
  if (run.kind === "visit") return ["workshop", "W"];
  const place = run.kind === "trip" && placeInTrain(run, unit);
  return place ? [place, place.split("/")[0]] : [];
}

// `isChanged` tells the runs that another plan does not give this unit.
function drawRuns(chart, shown, unit, y, { isChanged, old }) {
  const number = shelf(chart, "trip-number", y - 2, 10);
  for (const run of shown) {
    const changed = isChanged?.(run);
    const style = runStyle(run, unit) + (changed ? " changed" : isChanged ? " same" : "");
    const item = old ? { tip: runItem(run, unit, "In the old plan").tip } : runItem(run, unit);
    const inside = insideLabels(run, unit);
    const [left, right] = [Math.max(GUTTER, chart.x(run.start)), Math.min(chart.right, chart.x(run.end))];
    const isNamed = run.kind === "trip" && chart.scale * HOUR >= LEAST_HOUR;
    const name = isNamed
      ? tailOf(runNumber(run), right - left + 8)
      : run.kind === "visit"
        ? shortened(run.name, 120, 10)
        : "";
    const label = `${changed ? "◆" : ""}${name}${run.late ? ` +${run.late}` : ""}`;
    const placed = !label || (right - left > 4 && number(label, (left + right) / 2, right - 6));
    chart.bar(style, run.start, run.end, y, BAR, item, placed ? inside : [`${label} ${inside[0] ?? ""}`, label]);
  }
}

// A stop too short for two codes gets one.
function drawStations(chart, shown, y) {
  if (chart.scale * HOUR < LEAST_HOUR) return;
  const stops = [];
  for (const run of shown.filter(({ kind }) => kind !== "visit")) {
    for (const [station, time] of [
      [run.from, run.start],
      [run.to, run.end],
    ]) {
      const [x, last] = [chart.x(time), stops.at(-1)];
      if (x < GUTTER || x > chart.right) continue;
      if (last?.station === station && x - last.x < textWidth(codes.get(station), 9) + 8) last.x = (last.x + x) / 2;
      else stops.push({ station, x });
    }
  }
  const code = shelf(chart, "code", y + BAR + 9, 9);
  stops.forEach(({ station, x }, n) => {
    // The first of two that are close leans left, to leave the second its room.
    const width = textWidth(codes.get(station), 9);
    const lean = clamp(width + 3 - ((stops[n + 1]?.x ?? Infinity) - x), 0, width / 2);
    code(codes.get(station), x - lean, x + 3);
  });
}

function drawStays(chart, day, y, { isChanged, old }) {
  for (const stay of day.stays) {
    const mark = isChanged?.(stay) ? "◆" : "";
    const labels = [`${stay.station} track ${stay.track}`, `${codes.get(stay.station)} ${stay.track}`, stay.track];
    const item = old ? { tip: stayItem(stay).tip } : stayItem(stay);
    chart.bar(
      "parked",
      stay.since,
      stay.until,
      y,
      BAR,
      item,
      labels.map((label) => mark + label),
    );
  }
}

// The km are those of the whole duty, or on paper those of the runs that start on the sheet.
function drawRowEnd(chart, { unit, day, old }, y) {
  const [start, end] = chart.options.window ?? [-Infinity, Infinity];
  const km = kmOf(day.runs.filter((run) => run.start >= start && run.start < end));
  if (hasKm) chart.margin("km", amount(Math.round(km)), chart.right + 44, y + 10);
  const next = unit.duty?.next;
  if (end < data.span[1]) chart.margin("next note", "continues", chart.right + 52, y + 10);
  else if (next && !old) {
    chart.margin("next", shortened(`→ ${next}`, ROW_END - 54, 11), chart.right + 52, y + 10);
    const item = { unit: next, tip: () => [`The duty that follows: ${next}`] };
    chart.shapes.push({ box: [chart.right + 52, y, ROW_END - 54, BAR], item });
  }
}

function drawDuty(chart, row, y) {
  const { unit, day, tag } = row;
  const { name, duty } = unit;
  chart.name(name, y + BAR / 2, { unit: name, tip: () => [unitWords(name)] });
  const below = tag ?? (duty?.rotation && `day ${duty.day}`);
  if (below && row.height === DUTY_ROW) chart.margin("name note", below, GUTTER - 8, y + BAR + 10);
  drawStays(chart, day, y, row);
  for (const [run, after] of day.waits) chart.bar("waiting", run.end, after.start, y + BAR / 2 - 0.75, 1.5);
  const shown = day.runs.filter((run) => chart.shows(run.start, run.end));
  drawRuns(chart, shown, name, y, row);
  drawStations(chart, shown, y);
  drawRowEnd(chart, row, y);
  if (row.old) return;
  for (const fault of faultsOfUnit(name)) chart.symbol("fault", faultTime(fault), y + BAR / 2, faultItem(fault));
}

function drawRow(chart, row) {
  const { top, height, heading, notRun } = row;
  const y = top + (height === DUTY_ROW ? 14 : 4);
  if (heading) {
    chart.banner(heading, top, height);
  } else if (notRun) {
    const shown = notRun.filter((trip) => chart.shows(trip.start, trip.end));
    drawRuns(chart, shown, undefined, y, {});
    drawStations(chart, shown, y);
  } else {
    drawDuty(chart, row, y);
  }
  if (!heading && !row.old) chart.divider(top + height);
}

const diagramKeys = () => [
  ...typeKeys("bar"),
  hasKind("empty") && ["empty", "empty run"],
  hasKind("visit") && ["visit", "workshop"],
  ["parked", "in a depot, with its track"],
  ["waiting", "at a platform"],
  trips.some((trip) => !trip.units.length) && ["not-run", "not run"],
  data.runs.some((run) => run.units.length > 1) && ["", "2/3: second from the front, of three"],
  hasNextDuties && !data.duties[0].rotation && ["", "next duty: by type and depot only"],
  ...duties.keys,
  faultKey,
];

const codeKey = (stations) =>
  [...stations]
    .filter((name) => codes.get(name) !== name)
    .map((name) => html("span", {}, html("strong", {}, codes.get(name)), ` ${name}`));

const DIAGRAM_CHART = {
  rightMargin: ROW_END,
  titles: ["duty", hasKm && "km", hasNextDuties && "next duty"],
};
