// What the charts share. Each chart is a function from the picked vehicle (0 for none) to what `plot` draws.
"use strict";

const plan = JSON.parse(document.getElementById("plan").textContent);
const vehicles = plan.routes.map((_, index) => index + 1);
const MUTED = "#616b7a";
const GRID = "#eef1f5";
const FADED = "#c9cfd8";

const stopsOf = (vehicle) => plan.routes[vehicle - 1];
const titleOf = (vehicle) => plan.vehicles[vehicle - 1].title;
const isVisit = (stop) => stop.action === "visit";
const isBreak = (stop) => stop.action === "break";
const colourOf = (vehicle) => plan.colours[(vehicle - 1) % plan.colours.length];

const shortened = (text, most) => (text.length > most ? text.slice(0, most - 1) + "…" : text);

function hoverText(heading, facts) {
  return [shortened(heading, 60), ...facts.map(([name, value]) => `${shortened(name, 30)}: ${shortened(value, 60)}`)];
}

for (const vehicle of vehicles) {
  stopsOf(vehicle).forEach((stop, index) => {
    const [what, details] = isBreak(stop) ? ["break", []] : [`stop ${stop.position}`, plan.nodes[stop.node].details];
    const facts = [[titleOf(vehicle), what], ...stop.facts, ...details];
    Object.assign(stop, { vehicle, index, hover: hoverText(stop.name, facts) });
  });
}

// Vehicles of one colour share a trace. The picked vehicle comes last, on top.
function colourGroups(picked) {
  if (picked) {
    return [
      { colour: FADED, members: vehicles.filter((vehicle) => vehicle !== picked) },
      { colour: colourOf(picked), members: [picked], picked: true },
    ];
  }
  return plan.colours
    .map((colour) => ({ colour, members: vehicles.filter((vehicle) => colourOf(vehicle) === colour) }))
    .filter((group) => group.members.length);
}

// One trace of separate paths, each a list of [x, y].
function paths(list, style) {
  const points = list.flatMap((path) => [...path, [null, null]]);
  return { x: points.map((p) => p[0]), y: points.map((p) => p[1]), ...style };
}

// One trace of points that show their stop on hover, and pick its vehicle on a click.
function stopPoints(stops, place, style) {
  const points = stops.map(place);
  return {
    x: points.map((p) => p[0]),
    y: points.map((p) => p[1]),
    vehicles: stops.map((stop) => stop.vehicle),
    hover: stops.map((stop) => stop.hover),
    ...style,
  };
}

// About `ticks` round times. A clock has its own, or they would be at 50 or 100 minutes.
function timeAxis(ticks, settings) {
  const [first, last] = plan.day;
  const margin = (last - first) / 50 || 1;
  const range = [first - margin, last + margin];
  if (!plan.clock) return { range, ...settings };
  const wanted = (last - first) / ticks;
  const step = [5, 10, 15, 30, 60, 120, 180, 240, 360].find((size) => size >= wanted) ?? Math.ceil(wanted / 720) * 720;
  const times = [];
  for (let time = Math.ceil(first / step) * step; time <= range[1]; time += step) times.push(time);
  return { range, ticks: times.map((time, index) => [time, clockText(time, times[index - 1])]), ...settings };
}

// In a plan with dates, the first tick of each day names that day.
function clockText(time, before) {
  const twoDigits = (value) => String(value).padStart(2, "0");
  const hours = Math.floor(time / 60);
  if (!plan.firstDay) return `${twoDigits(hours)}:${twoDigits(time % 60)}`;
  const day = new Date(Date.parse(plan.firstDay) + time * 60_000);
  const name = day.toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
  const isNewDay = Math.floor(time / 1440) !== Math.floor(before / 1440);
  return `${twoDigits(hours % 24)}:${twoDigits(time % 60)}\n${isNewDay ? name : ""}`;
}
