// A depot's tracks to scale, with the units that stand on them at the clock's time. End B is on the left.

const calm = matchMedia("(prefers-reduced-motion: reduce)");

// How many of the depot's moves have been made. A stay of a track assignment includes its departure time.
function movesMade(depot) {
  if (state.step?.depot === depot) return state.step.made;
  const done = ({ time, move }) => time < state.time || (time === state.time && !(data.staysToEnd && move === "out"));
  return depot.moves.findLastIndex(done) + 1;
}

function stands(stay, made) {
  return stay.enters <= made && (stay.leaves ? made < stay.leaves : stay.end == null || state.time < stay.end);
}

function carOf(stay) {
  const { tip } = stayItem(stay);
  const attributes = {
    class: `car ${typeOf(stay.unit).hue}`,
    "data-unit": stay.unit,
    onclick: () => update({ choice: { unit: stay.unit } }),
    onpointermove: (event) => showTip(tip(), event),
    onpointerleave: () => showTip(null),
  };
  return html("button", attributes, stay.unit);
}

// The unit rolls in or out by the end that the move uses.
function roll(car, move, mouthA) {
  const outside = { left: move.end === "B" ? `-${car.style.width}` : mouthA, opacity: 0 };
  const frames = [outside, { left: car.style.left, opacity: 1 }];
  return car.animate(frames, {
    duration: 450,
    easing: "ease-out",
    direction: move.move === "in" ? "normal" : "reverse",
  });
}

function trackPicture(depot, track) {
  const share = (metres) => `${(100 * metres) / depot.longest}%`;
  const kind = track.length === null ? "unknown" : track.twoEnded ? "two-ended" : "";
  const mouthA = share(track.length ?? track.room);
  const lane = html("div", { class: "lane" }, html("div", { class: `rails ${kind}`, style: `width: ${mouthA}` }));
  const load = html("span", { class: "note" });
  const name = html("span", { title: track.name }, `Track ${track.name}`);
  const element = html("div", { class: "track", "data-track": track.name }, name, lane, load);
  let cars = new Map();

  // `moved` has the moves that have just been made, if the clock went forward by a single shunt.
  function show(made, moved) {
    const [move] = moved;
    const standing = new Map(
      track.stays.filter((stay) => stands(stay, made)).map((stay) => [stay, cars.get(stay) ?? carOf(stay)]),
    );
    const rolls = (stay) => !calm.matches && moved.some(({ unit }) => unit === stay.unit);
    for (const [stay, car] of cars) {
      if (standing.has(stay)) continue;
      car.classList.add("gone");
      delete car.dataset.unit;
      if (rolls(stay)) roll(car, move, mouthA).onfinish = () => car.remove();
      else car.remove();
    }
    let [offset, behind] = [0, lane.firstChild];
    for (const [stay, car] of standing) {
      const { length } = typeOf(stay.unit);
      Object.assign(car.style, { left: share(offset), width: share(length) });
      car.classList.toggle("chosen", page.isChosen({ unit: stay.unit }));
      car.classList.toggle(
        "faulty",
        faultsOfUnit(stay.unit).some((fault) => isFaultOfStay(fault, stay)),
      );
      if (!cars.has(stay)) {
        behind.after(car);
        if (rolls(stay)) roll(car, move, mouthA);
      }
      [offset, behind] = [offset + length, car];
    }
    cars = standing;
    load.textContent =
      track.length === null ? "no such track" : `${amount(Math.round(offset * 10) / 10)} / ${amount(track.length)} m`;
    element.classList.toggle("overfull", track.length === null || offset > track.length + 1e-6);
  }
  return { element, show };
}

function isFaultOfStay(fault, stay) {
  const during = fault.time === null ? stay.start === null : stay.since <= fault.time && fault.time <= stay.until;
  return during && (fault.station ?? "") === stay.station;
}

function depotPicture(depot) {
  const tracks = depot.tracks.map((track) => trackPicture(depot, track));
  let before = 0;
  watch(["time", "choice"], () => {
    const made = movesMade(depot);
    const moved = depot.moves[before]?.shunt.last === made ? depot.moves.slice(before, made) : [];
    for (const { show } of tracks) show(made, moved);
    before = made;
  });
  return html(
    "div",
    { class: "picture" },
    tracks.map(({ element }) => element),
  );
}
