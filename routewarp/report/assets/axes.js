// A chart's axes: their ranges, ticks and labels.
//
// A layout has `xaxis`, `yaxis`, and any of `yaxis2`, `yaxis3` and so on. An axis may have a `range`, `ticks` as
// [value, text, bold], a `title`, a `colour`, a `suffix`, a `side` (top or right), dashed `marks`, and the `share` of
// the height that it takes, as [from, to]. It may be `hidden`, `fixed` against panning, or `whole` in its ticks.

const LINE_PIXELS = 13;
const NUMBER_PIXELS = 30; // at least, so that a frame need not move when its numbers change
const ruler = document.createElement("canvas").getContext("2d");
const yNames = (layout) => Object.keys(layout).filter((name) => name.startsWith("yaxis"));
const numberText = (value) => value.toLocaleString("en", { maximumSignificantDigits: 9 });

function rangeOf(lists) {
  let [least, most] = [Infinity, -Infinity];
  for (const values of lists) {
    for (const value of values) {
      if (value !== null && value < least) least = value;
      if (value !== null && value > most) most = value;
    }
  }
  const margin = 0.06 * (most - least) || 1;
  return least > most ? [-1, 1] : [least - margin, most + margin];
}

// Those in view. Where none are given, about `count` at round numbers.
function ticksOf(axis, count) {
  const [least, most] = [Math.min(...axis.range), Math.max(...axis.range)];
  if (axis.ticks) return axis.ticks.filter(([value]) => least <= value && value <= most);
  const wanted = Math.max((most - least) / count, axis.whole ? 1 : 0);
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(wanted))).find((size) => size >= wanted);
  const first = Math.ceil(least / step);
  const values = Array.from({ length: Math.floor(most / step) - first + 1 }, (_, index) => (first + index) * step);
  return values.map((value) => [value, numberText(value) + (axis.suffix ?? "")]);
}

function marginsOf(layout) {
  ruler.font = `bold 11px ${getComputedStyle(document.body).fontFamily}`;
  const margins = { left: 0, right: 0, top: 0, bottom: 0 };
  const labels = (axis) => (axis.ticks ?? ticksOf(axis, 6)).map((tick) => tick[1]);
  const take = (axis, side, pixels) => {
    if (axis.hidden) return;
    for (const each in margins) margins[each] = Math.max(margins[each], 8);
    margins[side] = Math.max(margins[side], pixels + 8 + (axis.title ? LINE_PIXELS + 2 : 0));
  };
  for (const axis of yNames(layout).map((name) => layout[name])) {
    const widths = labels(axis).map((text) => ruler.measureText(text).width);
    take(axis, axis.side ?? "left", Math.max(NUMBER_PIXELS, ...widths));
  }
  const lines = labels(layout.xaxis).some((text) => text.includes("\n")) ? 2 : 1;
  take(layout.xaxis, layout.xaxis.side ?? "bottom", lines * LINE_PIXELS);
  return margins;
}

// An axis on the screen: `from` and `to` are the pixels at the ends of its range.
function scaleOf(axis, from, to) {
  const [first, last] = axis.range;
  const pixels = (to - from) / (last - first);
  return { axis, from, to, pixel: (value) => from + (value - first) * pixels, value: (pixel) => first + (pixel - from) / pixels };
}

function drawXAxis(svg, { axis, from, to, pixel }, frame) {
  if (axis.hidden) return;
  const ticks = ticksOf(axis, (to - from) / 70);
  const lines = Math.max(1, ...ticks.map(([, text]) => text.split("\n").length));
  const y = axis.side === "top" ? frame.top - lines * LINE_PIXELS : frame.bottom + LINE_PIXELS;
  for (const [value, text] of ticks) {
    add(svg, "path", { d: `M${pixel(value)} ${frame.top}V${frame.bottom}`, stroke: GRID });
    text.split("\n").forEach((line, index) => label(svg, line, { x: pixel(value), y: y + index * LINE_PIXELS }));
  }
  if (axis.title) label(svg, axis.title, { x: (from + to) / 2, y: y + lines * LINE_PIXELS });
}

function drawYAxis(svg, { axis, from, to, pixel }, frame, width) {
  if (axis.hidden) return;
  const across = (value) => `M${frame.left} ${pixel(value)}H${frame.right}`;
  const [x, anchor, edge] = axis.side === "right" ? [frame.right + 5, "start", width - 8] : [frame.left - 5, "end", 8];
  for (const [value, text, bold] of ticksOf(axis, (from - to) / 40)) {
    if (!axis.gridless) add(svg, "path", { d: across(value), stroke: GRID });
    label(svg, text, { x, y: pixel(value), class: "ytick", "text-anchor": anchor, "font-weight": bold ? 700 : 400 });
  }
  for (const value of axis.marks ?? []) add(svg, "path", { d: across(value), stroke: plan.ink, "stroke-dasharray": "9 9" });
  const transform = `translate(${edge} ${(from + to) / 2}) rotate(-90)`;
  if (axis.title) label(svg, axis.title, { transform, fill: axis.colour ?? MUTED });
}
