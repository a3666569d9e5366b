// The filters, the zoom, the keys that work everywhere, and the links in the overview.

for (const select of document.querySelectorAll("[data-filter]")) {
  const { filter } = select.dataset;
  select.addEventListener("change", () => update({ filters: { ...state.filters, [filter]: select.value } }));
  watch(["filters"], () => (select.value = state.filters[filter] ?? ""));
}

// About the clock, if that is in view.
function zoom(factor) {
  const [start, end] = state.window;
  const centre = state.time > start && state.time < end ? state.time : (start + end) / 2;
  update({ window: windowFrom(centre - (centre - start) * factor, (end - start) * factor) });
}

function pan(share) {
  const [start, end] = state.window;
  update({ window: windowFrom(start + (end - start) * share, end - start) });
}

byId("zoom-in").onclick = () => zoom(0.5);
byId("zoom-out").onclick = () => zoom(2);
byId("earlier").onclick = () => pan(-0.5);
byId("later").onclick = () => pan(0.5);
byId("whole").onclick = () => update({ window: data.span });
watch(
  ["window"],
  () => (byId("window").value = state.window.map((time) => clock(Math.round(time / 60) * 60)).join(" to ")),
);

// A plan of several days opens on its first, or on the one that has begun.
if (byId("day")) {
  const days = workingDays();
  const options = days.map(({ name }) => html("option", {}, name));
  byId("day").append(...options, html("option", { hidden: "" }, "Day"));
  byId("day").onchange = ({ target }) => update({ window: days[target.selectedIndex].window });
  watch(["window"], () => {
    const shown = days.findIndex(({ window }) => String(window) === String(state.window));
    byId("day").selectedIndex = shown < 0 ? days.length : shown;
  });
  update({ window: (days.find(({ window }) => window[1] > data.now) ?? days[0]).window });
}

document.addEventListener("keydown", (event) => {
  if (event.target.matches("#search, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = {
    "/": () => byId("search").focus(),
    "+": () => zoom(0.5),
    "-": () => zoom(2),
    Escape: () => update({ choice: null }),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
});

byId("overview").addEventListener("click", ({ target }) => {
  if (target.dataset.target) page.goTo(JSON.parse(target.dataset.target));
});

state.width = document.body.clientWidth;
new ResizeObserver(() => {
  const width = document.body.clientWidth;
  if (width !== state.width && !matchMedia("print").matches) requestAnimationFrame(() => update({ width }));
}).observe(document.body);

// Axes stick below the toolbar, however many lines it takes.
new ResizeObserver(() => {
  document.documentElement.style.setProperty("--toolbar", `${byId("toolbar").offsetHeight}px`);
}).observe(byId("toolbar"));

// The panel at the foot of the window. `describe(choice)` gives its content.
function showDetails(describe) {
  const panel = byId("details");
  watch(["choice", "window"], () => {
    const hadFocus = panel.contains(document.activeElement);
    panel.hidden = !state.choice;
    panel.replaceChildren();
    if (!state.choice) return;
    const clear = html("button", { class: "clear", onclick: () => update({ choice: null }) }, "Clear");
    filled(panel, {}, [clear, ...describe(state.choice)]);
    if (hadFocus) clear.focus();
  });
}
