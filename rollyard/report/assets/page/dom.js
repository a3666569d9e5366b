// Builds elements and words. Names only ever become text nodes or attribute values, never markup.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child || child === 0) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const amount = (value) => numbers.format(value);
const counted = (number, noun) => `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const largest = (values, least = 0) => values.reduce((a, b) => Math.max(a, b), least);
const hue = (index) => `c${index % 7}`;

// As the files write it: past 24:00 for a plan, and with its day for a site or a plan of several days.
function clock(time) {
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  const inDays = data.inDays && time >= 0;
  const seconds = inDays ? time % 86400 : Math.abs(time);
  const prefix = inDays ? `d${Math.floor(time / 86400) + 1} ` : time < 0 ? "-" : "";
  return `${prefix}${two(seconds / 3600)}:${two((seconds / 60) % 60)}${seconds % 60 ? ":" + two(seconds % 60) : ""}`;
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return (key) => groups.get(key) ?? [];
}

// Deals the items out into as few lanes as can hold them. `spanOf(item)` is its [start, end].
function inLanes(items, spanOf) {
  const lanes = [];
  for (const item of items.toSorted((a, b) => spanOf(a)[0] - spanOf(b)[0])) {
    const free = lanes.find((lane) => spanOf(lane.at(-1))[1] <= spanOf(item)[0]);
    if (free) free.push(item);
    else lanes.push([item]);
  }
  return lanes;
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${getComputedStyle(document.body).fontFamily}`;
const widths = new Map();

function textWidth(text, size) {
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width / 100);
  return widths.get(text) * size;
}

function shortened(text, room, size) {
  if (textWidth(text, size) <= room) return text;
  const letters = [...text].slice(0, 40);
  while (letters.length > 1 && textWidth(letters.join("") + "…", size) > room) letters.pop();
  return letters.join("") + "…";
}

// Scrolls a box, and not the page, until the stretch from `top` is in view.
function reveal(box, top, height) {
  if (top < box.scrollTop + 30 || top + height > box.scrollTop + box.clientHeight) {
    box.scrollTop = top - box.clientHeight / 2;
  }
}
