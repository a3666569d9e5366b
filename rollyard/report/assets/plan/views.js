// The tabs of a plan's page, and going to a unit, a trip, a depot or a track.

const tabs = [...document.querySelectorAll("[role=tab]")];
const viewOf = (tab) => tab.getAttribute("aria-controls");
// For each view that can: scrolls to the choice, or to the {station, track} that it is given.
const reveals = {};

// A link to the page can name a view, as in report.html#depots.
const firstView = [location.hash.slice(1), data.view].find((name) => tabs.some((tab) => viewOf(tab) === name));
state.view = data.yard ? "depots" : (firstView ?? "diagram");

// Shows the view from its top, unless it has the choice further down.
function showView(view, target = {}) {
  if (view !== state.view) {
    update({ view });
    const top = document.querySelector("main").getBoundingClientRect().top - byId("toolbar").offsetHeight;
    if (top < 0) scrollBy(0, top);
  }
  reveals[view]?.(target);
  drawWhatIsInView();
}

tabs.forEach((tab, n) => {
  filled(byId(viewOf(tab)), { role: "tabpanel", "aria-label": tab.textContent }, []);
  tab.onclick = () => showView(viewOf(tab));
  tab.onkeydown = ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[key];
    const other = step && tabs[(n + step) % tabs.length];
    other?.focus();
    other?.click();
  };
  watch(["view"], () => {
    const shown = viewOf(tab) === state.view;
    filled(tab, { "aria-selected": shown, tabindex: shown ? 0 : -1 }, []);
    byId(viewOf(tab)).hidden = !shown;
  });
});

page.goTo = ({ unit, trip, station, track, time }) => {
  const choice = units.has(unit) ? { unit } : runs.has(trip) ? { trip } : null;
  const depot = data.depots.find((depot) => depot.station === (station ?? ""));
  const hidden = choice && !(choice.unit ? unitPasses(units.get(unit)) : passes(runs.get(trip)));
  if (hidden || (depot && !depotPasses(depot))) update({ filters: {} });
  const otherwise = choice || !depot || track ? state.time : time === null ? data.span[0] : data.span[1];
  showTime(time ?? runs.get(trip)?.start ?? otherwise, { choice });
  showView(depot ? "depots" : state.view === "graphs" ? "graphs" : "diagram", { station: depot?.station, track });
};
