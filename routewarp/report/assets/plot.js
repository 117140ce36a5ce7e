// Draws a chart as SVG. A general library takes longer to load than a whole page may take to open.
//
// A trace has `x` and `y`, in which null parts two paths, and may name its `yaxis`. It may have a `line` (color, width,
// dash, steps), a `fill` (a colour, with `toZero` for the area under the line), a `marker` (color, size, symbol, ring),
// a `text` in each marker, an `opacity`, and for each point a `hover` and the `vehicles` that a click picks.

const FINEST_PIXELS = 0.7; // a line along the streets leaves out points that are closer than this

function add(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  return element;
}

// All text goes in this way, so none becomes markup.
function label(parent, text, attributes) {
  add(parent, "text", { fill: MUTED, "text-anchor": "middle", dy: "0.35em", ...attributes }).textContent = text;
}

// A layout that `isMap` has one scale for both axes, and keeps the user's view when it is drawn again.
function plot(chart, { data, layout }) {
  chart.data = data;
  if (!(layout.isMap && chart.layout)) {
    layout.xaxis.range ??= rangeOf(data.map((trace) => trace.x));
    for (const name of yNames(layout)) {
      layout[name].range ??= rangeOf(data.filter((trace) => (trace.yaxis ?? "yaxis") === name).map((trace) => trace.y));
    }
    Object.assign(chart, { layout, home: structuredClone(layout), margins: marginsOf(layout) });
  }
  render(chart);
}

function render(chart) {
  const { layout, margins, clientWidth: width, clientHeight: height } = chart;
  const frame = { left: margins.left, right: width - margins.right, top: margins.top, bottom: height - margins.bottom };
  const [wide, high] = [frame.right - frame.left, frame.bottom - frame.top];
  if (wide <= 0 || high <= 0) return; // hidden, as in print
  if (layout.isMap) equalise(layout, wide, high);
  const scales = { xaxis: scaleOf(layout.xaxis, frame.left, frame.right) };
  for (const name of yNames(layout)) {
    const [from, to] = layout[name].share ?? [0, 1];
    scales[name] = scaleOf(layout[name], frame.top + to * high, frame.top + from * high);
  }

  const svg = add(new DocumentFragment(), "svg", { width, height, "font-size": 11, "font-family": "sans-serif" });
  drawXAxis(svg, scales.xaxis, frame);
  for (const name of yNames(layout)) drawYAxis(svg, scales[name], frame, width);
  const box = { x: frame.left, y: frame.top, width: wide, height: high };
  const inside = add(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
  for (const trace of chart.data) drawTrace(inside, trace, scales.xaxis.pixel, scales[trace.yaxis ?? "yaxis"].pixel);
  add(svg, "rect", { ...box, class: "frame", fill: "none" });
  chart.querySelector("svg")?.remove();
  chart.prepend(svg);
  Object.assign(chart, { scales, frame });
  chart.dispatchEvent(new Event("view"));
}

function equalise({ xaxis, yaxis }, wide, high) {
  const length = (axis) => axis.range[1] - axis.range[0];
  const perPixel = Math.max(length(xaxis) / wide, length(yaxis) / high);
  for (const [axis, pixels] of [[xaxis, wide], [yaxis, high]]) {
    const more = (perPixel * pixels - length(axis)) / 2;
    axis.range = [axis.range[0] - more, axis.range[1] + more];
  }
}

function drawTrace(svg, trace, across, up) {
  const { line, fill, marker, opacity = 1 } = trace;
  if (line) {
    const paths = pathsOf(trace, across, up);
    const closed = (path) => (trace.toZero ? `${path.d}V${up(0)}H${path.firstX}Z` : `${path.d}Z`);
    const stroke = { stroke: line.color, "stroke-width": line.width, "stroke-dasharray": line.dash ?? "none" };
    const outline = fill && !trace.toZero ? closed : (path) => path.d;
    if (fill) add(svg, "path", { d: paths.map(closed).join(""), fill });
    add(svg, "path", { d: paths.map(outline).join(""), fill: "none", "stroke-linejoin": "round", opacity, ...stroke });
  }
  if (!marker) return;
  const ring = marker.ring ? { stroke: "#fff", "stroke-width": marker.ring } : {};
  const paint = marker.symbol === "x" ? { stroke: marker.color, "stroke-width": 2.5 } : { fill: marker.color, ...ring };
  const [group, half] = [add(svg, "g", paint), marker.size / 2];
  trace.x.forEach((_, index) => {
    const [x, y, size] = [across(trace.x[index]), up(trace.y[index]), marker.size];
    const shape = { x: `l${size} ${size}m0 ${-size}l${-size} ${size}`, square: `h${size}v${size}h${-size}z` }[marker.symbol];
    if (shape) add(group, "path", { class: "point", d: `M${x - half} ${y - half}${shape}` });
    else add(group, "circle", { class: "point", cx: x, cy: y, r: half });
    if (trace.text) label(group, trace.text[index], { class: "textpoint", x, y, fill: "#fff", stroke: "none", "font-size": 10 });
  });
}

function pathsOf({ x: xs, y: ys, line }, across, up) {
  const paths = [];
  let [lastX, lastY] = [null, null];
  for (let index = 0; index < xs.length; index++) {
    if (xs[index] === null) {
      lastX = null;
      continue;
    }
    const [x, y] = [across(xs[index]), up(ys[index])].map((pixel) => Math.round(10 * pixel) / 10);
    if (lastX === null) paths.push({ d: `M${x} ${y}`, firstX: x });
    else if (line.thinned && Math.hypot(x - lastX, y - lastY) < FINEST_PIXELS) continue;
    else paths.at(-1).d += line.steps ? `H${x}V${y}` : `L${x} ${y}`;
    [lastX, lastY] = [x, y];
  }
  return paths;
}
