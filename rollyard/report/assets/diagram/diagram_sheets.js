// The unit diagram on sheets of A3, lying on their side. Each has its title, its axis and the keys that it needs.

// In CSS pixels, inside margins of 10 mm.
const SHEET_WIDTH = 1508;
const SHEET_HEIGHT = 1040;

// Each working day, cut into equal parts of at most so many hours. Around them is a little for the night's tail.
function sheetWindows(hours) {
  return workingDays().flatMap(({ name, window: [start, end] }) => {
    const parts = hours === 24 ? 1 : Math.ceil((end - start - HOUR) / (hours * HOUR)) || 1;
    const edge = (n) => (n === parts ? end : start + Math.round((n * (end - start)) / parts / 60) * 60);
    return Array.from({ length: parts }, (_, n) => ({ name, window: [edge(n), edge(n + 1)] }));
  });
}

function stationsOn(rows) {
  const drawn = rows.flatMap((row) => row.notRun ?? row.day?.runs ?? []);
  const stays = rows.flatMap((row) => row.day?.stays ?? []);
  const used = new Set([...drawn.flatMap((run) => [run.from, run.to]), ...stays.map((stay) => stay.station)]);
  return [...codes.keys()].filter((station) => used.has(station));
}

// The height that the rows may take, beside the title, the axis and the keys.
function roomForRows(rows) {
  const lines = (texts, gap) =>
    Math.ceil(texts.reduce((sum, text) => sum + textWidth(text, 10) + gap, 0) / (SHEET_WIDTH - 150));
  const stations = stationsOn(rows).map((station) => `${codes.get(station)} ${station}`);
  const keys = diagramKeys()
    .filter(Boolean)
    .map(([, text]) => text);
  return SHEET_HEIGHT - 36 - AXIS_HEIGHT - 16 * (lines(stations, 16) + lines(keys, 40));
}

// A heading stays with its first row, and is repeated on each sheet that its group goes on to.
function rowsBySheet(rows) {
  const blocks = [];
  for (const row of rows) {
    const last = blocks.at(-1)?.at(-1);
    if (last?.heading || last?.old) blocks.at(-1).push(row);
    else blocks.push([row]);
  }
  const sheets = [[]];
  let heading = null;
  for (const block of blocks) {
    const longer = [...sheets.at(-1), ...block];
    if (sheets.at(-1).length && heightOf(longer) > roomForRows(longer)) {
      sheets.push(block[0].heading ? [] : [{ ...heading, heading: `${heading.heading}, continued` }]);
    }
    sheets.at(-1).push(...block);
    if (block[0].heading) heading = block[0];
  }
  return sheets.map(stacked);
}

function diagramSheet({ name, window }, rows, number) {
  const filters = Object.entries(state.filters).filter(([, value]) => value);
  const about = [name, window.map(timeOfDay).join(" to "), ...filters.map(([filter, value]) => `${filter} ${value}`)];
  const title = html(
    "h2",
    {},
    html("span", {}, `${pageName}: unit diagram`),
    html("span", { class: "note" }, [...about, number].filter(Boolean).join(" · ")),
  );
  const sheet = html("div", { class: "sheet" }, title);
  const draw = (chart) => {
    for (const row of rows) drawRow(chart, row);
    return heightOf(rows) + 1;
  };
  new Chart(sheet, "Unit diagram", draw, { ...DIAGRAM_CHART, window, width: SHEET_WIDTH });
  return filled(sheet, {}, [legend(diagramKeys()), html("div", { class: "legend" }, codeKey(stationsOn(rows)))]);
}

function diagramSheets() {
  const pagesOfRows = rowsBySheet(dutyRows());
  const sheets = sheetWindows(Number(byId("sheet-hours").value)).flatMap((part) =>
    pagesOfRows.map((rows) => [part, rows]),
  );
  return sheets.map(([part, rows], n) => diagramSheet(part, rows, `sheet ${n + 1} of ${sheets.length}`));
}

papers.diagram = { pages: diagramSheets, alone: true };
byId("print-diagram").onclick = () => printPages(diagramSheets);
