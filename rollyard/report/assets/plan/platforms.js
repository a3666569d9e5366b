// Platform use: a band for each station, with a lane for each train that waits there at the same time.

const PLATFORM_LANE = 15;

// A wait is named by the trip before it, or if an empty run comes before it, by the trip after it.
function waitItem(station, [start, end, name]) {
  const run = runs.get(name);
  const onward = [...new Set(run.after.values())].map(runNumber);
  const [arrives, leaves] = run.end <= start ? [runNumber(run), onward.join(", ")] : ["empty", runNumber(run)];
  const words = `${arrives} → ${leaves}`;
  const tip = () => [`${station}, ${clock(start)} to ${clock(end)}`, words, trainWords(run)];
  return [{ trip: name, tip }, [words, runNumber(run)]];
}

function drawPlatforms(chart, { station, limit, lanes, top, height }) {
  const foot = top + height - 6;
  chart.name(station, top + 12);
  const most = `${lanes.length} at once${limit === null ? "" : `, limit ${limit}`}`;
  chart.margin("name note", most, GUTTER - 8, top + 29);
  if (limit !== null) {
    const room = Math.min(limit * PLATFORM_LANE, height - 10);
    chart.bar("band", ...data.span, foot - room, room);
  }
  lanes.forEach((lane, n) => {
    for (const wait of lane.filter(([start, end, name]) => chart.shows(start, end) && runs.has(name))) {
      const style = limit !== null && n >= limit ? "short" : "train";
      chart.bar(
        style,
        wait[0],
        wait[1],
        foot - (n + 1) * PLATFORM_LANE + 1,
        PLATFORM_LANE - 2,
        ...waitItem(station, wait),
      );
    }
  });
  chart.divider(top + height);
}

onceInView(byId("platforms"), () => {
  for (const station of data.platforms) {
    station.lanes = inLanes(station.waits, (wait) => wait);
    const drawn = Math.max(station.lanes.length, Math.min(station.limit ?? 0, station.lanes.length + 2));
    station.height = Math.max(36, drawn * PLATFORM_LANE + 12);
  }
  const limited = data.platforms.some(({ limit }) => limit !== null);
  const card = html("div", { class: "card" });
  byId("platforms").append(
    legend([["train", "a waiting train"], limited && ["band", "platforms that the station has"]]),
    card,
  );
  new Chart(card, "Trains waiting at each station", (chart) => {
    const { line, station: wanted } = state.filters;
    const served = ({ waits }) => !line || waits.some(([, , name]) => runs.get(name)?.line === line);
    const rows = stacked(data.platforms.filter((row) => (!wanted || row.station === wanted) && served(row)));
    for (const row of rows) if (chart.showsRows(row.top, row.height)) drawPlatforms(chart, row);
    return Math.max(20, heightOf(rows) + 1);
  });
});
