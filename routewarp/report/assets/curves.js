// The load along each route, and the search's progress.

const MOST_CAPACITY_LINES = 4; // the largest; a picked vehicle shows its own
const LOAD_GAP = 0.14; // between two capacities' charts, as a share of one's height

function loadChart(picked) {
  const data = [];
  const layout = { xaxis: timeAxis(8, { title: plan.clock ? "" : plan.timed ? "time" : "distance" }) };
  plan.capacities.forEach((name, k) => {
    const yaxis = `yaxis${k ? k + 1 : ""}`;
    const place = (stop) => [stop.times[2], stop.load[k]];
    for (const group of colourGroups(picked)) {
      const routes = group.members.map(stopsOf);
      const line = { color: group.colour, width: group.picked ? 2 : 1.2, steps: true };
      const style = group.picked
        ? { fill: group.colour + "22", toZero: true }
        : { opacity: picked || vehicles.length > 20 ? 0.4 : 0.8 };
      data.push(
        paths(routes.map((stops) => stops.map(place)), { yaxis, line, ...style }),
        stopPoints(routes.flat(), place, { yaxis }),
      );
    }
    const shown = picked ? [plan.vehicles[picked - 1]] : plan.vehicles;
    const capacities = [...new Set(shown.map((vehicle) => vehicle.capacity[k]))].sort((a, b) => b - a).slice(0, MOST_CAPACITY_LINES);
    const capacity = capacities[0] ?? 0;
    const peak = plan.routes.flat().reduce((most, stop) => Math.max(most, stop.load[k]), capacity) || 1;
    layout[yaxis] = {
      title: shortened(name, 14),
      range: [-0.04 * peak, 1.1 * peak],
      ticks: [0, capacity / 2, capacity].map((value) => [value, numberText(Number(value.toPrecision(6)))]),
      marks: capacities,
      share: [k, k + 1 - LOAD_GAP].map((row) => row / (plan.capacities.length - LOAD_GAP)),
      fixed: true,
    };
  });
  return { data, layout };
}

function progressChart() {
  const column = (index) => plan.history.map((step) => step[index]);
  const [x, costs, fleets] = [0, 1, 2].map(column);
  const decimals = (value) => value.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  const hover = plan.history.map(([seconds, cost, used]) => hoverText(`${decimals(seconds)} s`, [["Cost", decimals(cost)], ["Vehicles", `${used}`]]));
  const marker = plan.history.length > 60 ? null : { color: plan.ink, size: 4 };
  const data = [{ x, y: costs, hover, marker, line: { color: plan.ink, width: 1.8, steps: true } }];
  const layout = {
    xaxis: { suffix: " s", range: [0, 1.05 * x.at(-1) || 1] },
    yaxis: { title: "cost", colour: plan.ink },
  };
  if (new Set(fleets).size > 1) {
    const [colour] = plan.colours;
    data.push({ x, y: fleets, hover, yaxis: "yaxis2", line: { color: colour, width: 1.2, steps: true, dash: "3 3" } });
    layout.yaxis2 = { title: "vehicles", colour, side: "right", gridless: true, whole: true };
  }
  return { data, layout };
}
