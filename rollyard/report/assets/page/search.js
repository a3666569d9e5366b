// The search box. An entry is {name, note, pick}.

const MOST_MATCHES = 12;

function filterEntries() {
  return [...document.querySelectorAll("[data-filter] option:not(:first-child)")].map(({ value, parentElement }) => {
    const { filter } = parentElement.dataset;
    return { name: value, note: filter, pick: () => update({ filters: { [filter]: value } }) };
  });
}

// `named()` lists the page's own entries. It is not called until someone searches.
function offerSearch(named) {
  const [box, list] = [byId("search"), byId("matches")];
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  let [entries, keys, matches, active] = [null, null, [], 0];

  // Whole names first, then names that start with the text, then anything that has all its words.
  function find(text) {
    entries ??= [...filterEntries(), ...named()];
    keys ??= entries.map(({ name, note }) => [plain(name), plain(`${name} ${note}`)]);
    const words = text.split(/\s+/);
    const rank = ([name, all]) =>
      name === text ? 0 : name.startsWith(text) ? 1 : words.every((word) => all.includes(word)) ? 2 : 3;
    const ranked = grouped(entries.keys(), (n) => rank(keys[n]));
    return [0, 1, 2]
      .flatMap(ranked)
      .slice(0, MOST_MATCHES)
      .map((n) => entries[n]);
  }

  function show(open) {
    const options = matches.map((entry, n) =>
      html(
        "li",
        { id: `match-${n}`, role: "option", "aria-selected": n === active, onmousedown: () => pick(entry) },
        entry.name,
        " ",
        html("span", { class: "note" }, entry.note),
      ),
    );
    list.replaceChildren(...(options.length ? options : [html("li", { class: "note" }, "Nothing matches")]));
    list.hidden = !open;
    filled(
      box,
      { "aria-expanded": open, "aria-activedescendant": open && options.length ? `match-${active}` : "" },
      [],
    );
  }

  function pick(entry) {
    [box.value, matches] = ["", []];
    show(false);
    entry.pick();
  }

  box.addEventListener("input", () => {
    const text = plain(box.value.trim());
    [matches, active] = [text ? find(text) : [], 0];
    show(Boolean(text));
  });
  box.addEventListener("blur", () => (list.hidden = true));
  box.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !box.value) update({ choice: null });
    if (!matches.length) return;
    if (event.key === "Enter") pick(matches[active]);
    if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    event.preventDefault();
    active = (active + (event.key === "ArrowDown" ? 1 : matches.length - 1)) % matches.length;
    show(true);
  });
}
