// The routes on a flat map.

const CROWDED = 150; // nodes; beyond it marks shrink, and the legs at the depot fade so that the routes show
const MOST_NUMBERED = 40; // stops of the picked route; more numbers would cover each other

// Each vehicle's line along the streets, if it has one, as x and y. The page has it as steps in metres.
const streets = plan.streets.map((line) =>
  line?.map((steps) => {
    let metres = 0;
    return steps.map((step) => (metres += step) / 1000);
  }),
);

function mapChart(picked) {
  const crowding = Math.sqrt(Math.max(1, plan.nodes.length / CROWDED));
  const place = (stop) => plan.nodes[stop.node].at;
  const data = [];
  for (const group of colourGroups(picked)) {
    const color = group.colour;
    const routes = group.members.map((vehicle) => stopsOf(vehicle).filter((stop) => !isBreak(stop)));
    const lines = group.members.map((vehicle) => streets[vehicle - 1]);
    const along = (side) => [].concat(...lines.filter(Boolean).flatMap((line) => [line[side], null]));
    const legs = routes.filter((_, index) => !lines[index]).flatMap((route) => route.slice(1).map((to, i) => [route[i], to]));
    const between = (atDepot) => legs.filter((leg) => leg.every(isVisit) !== atDepot).map((leg) => leg.map(place));
    const stops = routes.flat().filter(isVisit);
    const width = group.picked ? 2.5 : 1.8 / Math.sqrt(crowding);
    data.push(
      paths(between(true), { line: { color, width: 0.6 * width }, opacity: group.picked ? 0.8 : 0.55 / crowding }),
      paths(between(false), { line: { color, width } }),
    );
    data.push({ x: along(0), y: along(1), line: { color, width, thinned: true } });
    const marker = { color, size: group.picked ? 7 : Math.max(2, 8 / crowding) };
    const numbered = { text: stops.map((stop) => stop.position), marker: { color, size: 18, ring: 1 } };
    data.push(stopPoints(stops, place, group.picked && stops.length <= MOST_NUMBERED ? numbered : { marker }));
  }
  data.push(
    nodeMarks(plan.unserved, "unserved", { symbol: "x", size: 8, color: plan.alarm }),
    nodeMarks([...Array(plan.depots).keys()], plan.depots > 1 ? "depot" : "start and end", { symbol: "square", size: 13, color: plan.ink, ring: 1.5 }),
  );
  return { data, layout: { isMap: true, xaxis: { hidden: !plan.hasAxes }, yaxis: { hidden: !plan.hasAxes } } };
}

function nodeMarks(numbers, role, marker) {
  const nodes = numbers.map((number) => plan.nodes[number]);
  return {
    x: nodes.map((node) => node.at[0]),
    y: nodes.map((node) => node.at[1]),
    hover: nodes.map((node) => hoverText(`${node.name}: ${role}`, node.details)),
    marker,
  };
}
