// The load along each route, and the search's progress.

const MOST_CAPACITY_LINES = 4; // the largest; a picked vehicle shows its own

function loadChart(picked) {
  const data = [];
  const layout = baseLayout({
    grid: { rows: plan.capacities.length, columns: 1, pattern: "coupled", ygap: 0.14 },
    xaxis: timeAxis(8, { title: { text: plan.clock ? "" : plan.timed ? "time" : "distance", standoff: 4, font: { size: 11 } } }),
    shapes: [],
  });
  plan.capacities.forEach((name, k) => {
    const suffix = k ? k + 1 : "";
    const yaxis = `y${suffix}`;
    const place = (stop) => [stop.times[2], stop.load[k]];
    for (const group of colourGroups(picked)) {
      const routes = group.members.map(stopsOf);
      const line = { color: group.colour, width: group.picked ? 2 : 1.2, shape: "hv" };
      const style = group.picked
        ? { fill: "tozeroy", fillcolor: group.colour + "22" }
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
    layout[`yaxis${suffix}`] = axis({
      title: { text: shortened(name, 14), standoff: 6, font: { size: 11 } },
      range: [-0.04 * peak, 1.1 * peak],
      tickvals: [0, capacity / 2, capacity],
      tickformat: ",.6~r",
      fixedrange: true,
    });
    const line = { color: plan.ink, width: 1, dash: "dash" };
    layout.shapes.push(...capacities.map((y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, yref: yaxis, y0: y, y1: y, line })));
  });
  return { data, layout };
}

function progressChart() {
  const column = (index) => plan.history.map((step) => step[index]);
  const [seconds, costs, fleets] = [0, 1, 2].map(column);
  const title = (text, color) => ({ text, standoff: 6, font: { size: 11, color } });
  const steps = {
    x: seconds,
    customdata: plan.history,
    mode: plan.history.length > 60 ? "lines" : "lines+markers",
    marker: { size: 4 },
    hovertemplate: "%{x:,.2f} s<br>Cost: %{customdata[1]:,.2f}<br>Vehicles: %{customdata[2]}<extra></extra>",
  };
  const data = [{ ...steps, y: costs, line: { color: plan.ink, width: 1.8, shape: "hv" } }];
  const layout = baseLayout({
    xaxis: axis({ ticksuffix: " s", rangemode: "tozero" }),
    yaxis: axis({ title: title("cost", plan.ink), tickformat: ",~r" }),
  });
  const sizes = new Set(fleets).size;
  if (sizes > 1) {
    const color = plan.colours[0];
    data.push({ ...steps, y: fleets, yaxis: "y2", mode: "lines", line: { color, width: 1.2, shape: "hv", dash: "dot" } });
    const dtick = Math.ceil((Math.max(...new Set(fleets)) - Math.min(...new Set(fleets))) / 5);
    layout.yaxis2 = axis({ title: title("vehicles", color), overlaying: "y", side: "right", showgrid: false, tickmode: "linear", dtick });
  }
  return { data, layout };
}
