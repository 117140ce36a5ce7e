// A row for each vehicle. The picked one opens into a row for each stop, as its windows would overlap in one.

const MOST_LABELS = 30; // rows that the axis has room to name
const FEWEST_ROWS = 10; // so that one vehicle is not a bar as tall as the chart

const isAtDepot = (stop) => !isVisit(stop) && !isBreak(stop);

function timelineChart(picked) {
  const opened = picked ? stopsOf(picked) : [];
  const rowOf = (vehicle) => vehicle + (picked && vehicle > picked ? opened.length : 0);
  const ownRow = (stop) => picked + 1 + stop.index;
  const data = [];
  if (picked) {
    const windows = opened.flatMap((stop) =>
      stop.windows.map(([opens, closes]) => [opens, Math.min(closes ?? Infinity, 2 * plan.day[1]), ownRow(stop)]),
    );
    data.push(boxes(windows, 0.42, colourOf(picked) + "26"), ...activities([opened], ownRow, colourOf(picked)));
  }
  for (const group of colourGroups(picked)) {
    const faded = picked && !group.picked;
    data.push(...activities(group.members.map(stopsOf), (stop) => rowOf(stop.vehicle), group.colour, faded));
  }

  const rows = vehicles.length + opened.length;
  const [top, bottom] = picked ? [Math.max(1, picked - 2), Math.min(rows, picked + opened.length + 2)] : [1, Math.min(rows, MOST_LABELS)];
  const every = Math.ceil((bottom - top + 1) / MOST_LABELS) || 1;
  const nameOf = (vehicle) => shortened(titleOf(vehicle), 16);
  const labels = [
    ...vehicles.map((vehicle) => [rowOf(vehicle), nameOf(vehicle), vehicle === picked]),
    ...opened.map((stop) => [ownRow(stop), isAtDepot(stop) && plan.depots === 1 ? "depot" : shortened(stop.name, 16)]),
  ].filter(([row]) => (row - (picked || 1)) % every === 0);
  const range = [Math.max(bottom, top + FEWEST_ROWS - 1) + 0.55, top - 0.55];
  return { data, layout: { reach: 40, xaxis: timeAxis(8, { side: "top" }), yaxis: { range, ticks: labels, gridless: true } } };
}

function activities(routes, rowOf, colour, faded) {
  const stops = routes.flat();
  const stays = (chosen) => stops.filter(chosen).map((stop) => [stop.times[1], stop.times[2], rowOf(stop)]);
  const waits = stops.filter(({ times }) => times[1] > times[0]).map((stop) => [stop.times[0], stop.times[1], rowOf(stop)]);
  const drives = routes.flatMap((route) =>
    route.slice(1).map((to, i) => [[route[i].times[2], rowOf(route[i])], [to.times[0], rowOf(to)]]),
  );
  return [
    paths(drives, { line: { color: colour, width: routes.length > 5 ? 0.7 : 1.3 } }),
    boxes(waits, 0.17, faded ? GRID : "#fbcf5b"),
    boxes(stays((stop) => isAtDepot(stop) && !stop.late), 0.17, faded ? colour : "#64748b", 1),
    boxes(stays((stop) => isBreak(stop) && !stop.late), 0.22, faded ? GRID : "#6ee7b7", 1),
    boxes(stays((stop) => isVisit(stop) && !stop.late), 0.3, colour, 1),
    boxes(stays((stop) => stop.late), 0.3, plan.alarm, 1),
    stopPoints(stops, (stop) => [(stop.times[1] + stop.times[2]) / 2, rowOf(stop)]),
  ];
}

// Each stretch is [from, to, row]. An outline keeps one that takes no time in sight.
function boxes(stretches, halfHeight, colour, outline = 0) {
  const corners = stretches.map(([from, to, row]) => {
    const [low, high] = [row - halfHeight, row + halfHeight];
    return [[from, low], [to, low], [to, high], [from, high]];
  });
  return paths(corners, { fill: colour, line: { color: colour, width: outline } });
}
