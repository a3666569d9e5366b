// A depot's tracks over the day. Each track is a band as high as it is long, filled from end B at its foot.

// A stay as [stay, start, end, metres from end B], in several pieces if units behind it come or go.
function stayPieces(stays) {
  const times = [...new Set(stays.flatMap((stay) => [stay.since, stay.until]))].sort((a, b) => a - b);
  const arriving = grouped(stays, (stay) => stay.since);
  const [pieces, latest] = [[], new Map()];
  let standing = [];
  times.forEach((time, n) => {
    standing = [...standing, ...arriving(time)].filter((stay) => stay.until > time || stay.since === time);
    let offset = 0;
    for (const stay of standing.sort((a, b) => a.rank - b.rank)) {
      const end = Math.min(stay.until, times[n + 1] ?? time);
      if (latest.get(stay)?.[3] === offset) latest.get(stay)[2] = end;
      else pieces.push(latest.set(stay, [stay, time, end, offset]).get(stay));
      if (end > time) offset += typeOf(stay.unit).length;
    }
  });
  return pieces;
}

// `room` is the track's length, or more if the plan overfills it.
function measureTracks(depot) {
  const staysOn = grouped(depot.stays, (stay) => stay.track);
  for (const track of depot.tracks) {
    track.stays = staysOn(track.name).sort((a, b) => a.rank - b.rank);
    track.pieces = stayPieces(track.stays);
    const taken = track.pieces.map(([stay, , , offset]) => offset + typeOf(stay.unit).length);
    track.room = largest(taken, track.length ?? 1);
  }
  depot.longest = largest(
    depot.tracks.map((track) => track.room),
    1,
  );
}

function drawTrackUse(chart, depot) {
  const shortest = Math.min(...data.types.map((type) => type.length));
  // High enough for the shortest unit's name, unless that makes the chart too tall.
  const tallest = clamp(420 / depot.tracks.length, 36, 110);
  const perMetre = clamp((12 * depot.longest) / shortest, 36, tallest) / depot.longest;
  let y = 2;
  for (const track of depot.tracks) {
    const height = Math.max(14, track.room * perMetre);
    const foot = y + height;
    const length = (track.length ?? 0) * perMetre;
    chart.bar("band", ...data.span, foot - length, length);
    chart.name(`Track ${track.name}`, y + height / 2);
    for (const [stay, start, end, offset] of track.pieces) {
      const { length, hue } = typeOf(stay.unit);
      chart.bar(
        `bar edged ${hue}`,
        start,
        end,
        foot - (offset + length) * perMetre,
        length * perMetre,
        stayItem(stay),
        [stay.unit],
      );
    }
    if (track.room > (track.length ?? 0) + 1e-6)
      chart.line("cancelled", [
        [GUTTER, foot - length],
        [chart.right, foot - length],
      ]);
    for (const { station, track: name, start, end, clear } of data.closures ?? []) {
      if (station !== depot.station || name !== track.name) continue;
      const tip = () => [
        `Track ${name} is closed${clear ? ", and must be empty" : ""}`,
        `${clock(start)} to ${clock(end)}`,
      ];
      chart.bar("shut", start, end, y, height, { tip }, ["closed"]);
    }
    for (const fault of depot.faults.filter((fault) => fault.track === track.name)) {
      chart.symbol("fault", faultTime(fault), y + height / 2, faultItem(fault));
    }
    y = foot + 5;
  }
  return y;
}
