// The days of a longer plan, and the ticks of the time axis.

const HOUR = 3600;
const DAY = 24 * HOUR;
const TICKS = [60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY];

const dayName = (day) => data.dayNames?.[day] ?? `Day ${day + 1}`;
const timeOfDay = (time) => clock(time).replace(/^d\d+ /, "");

// The working days as {name, window}. They change at a quiet hour of the night, and cover the whole span.
function workingDays() {
  if (!data.dayNames) return [{ name: "", window: data.span }];
  const [first, last] = data.span;
  // A few hours before the first break, or after the last, stay with the day beside them.
  const breaks = [];
  for (let time = data.dayBreak; time < last - 4 * HOUR; time += DAY) if (time > first + 4 * HOUR) breaks.push(time);
  return [first, ...breaks].map((start, n) => {
    const end = breaks[n] ?? last;
    return { name: dayName(Math.floor((start + end) / 2 / DAY)), window: [start, end] };
  });
}

// The times in a window that are multiples of `step`.
function multiples([start, end], step) {
  const times = [];
  for (let time = Math.ceil(start / step) * step; time <= end; time += step) times.push(time);
  return times;
}

// At least 54 pixels apart, at `scale` pixels a second.
function ticksIn(window, scale) {
  const least = 54 / scale;
  return multiples(window, TICKS.find((seconds) => seconds >= least) ?? Math.ceil(least / DAY) * DAY);
}
