// What a pointer does in a chart: hover, click, drag to pan, scroll to zoom a map, and the buttons.

const HOVER_PIXELS = 20; // unless the layout has a `reach` of its own
const DRAG_PIXELS = 4; // a shorter drag is a click
const NARROWEST = 1e-6; // of the first view, and its inverse for the widest

function listenTo(chart, onPick) {
  const note = chart.appendChild(Object.assign(document.createElement("div"), { className: "hovertext", hidden: true }));
  const place = ({ clientX, clientY }) => {
    const box = chart.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  };
  let drag = null;
  chart.addEventListener("pointerdown", (event) => {
    if (event.button || event.target.closest("button")) return;
    drag = { at: place(event), hasMoved: false };
    chart.setPointerCapture(event.pointerId);
  });
  chart.addEventListener("pointermove", (event) => {
    const [x, y] = place(event);
    if (drag && (drag.hasMoved || Math.hypot(x - drag.at[0], y - drag.at[1]) > DRAG_PIXELS)) {
      moveView(chart, 1, drag.at, [x, y]);
      drag = { at: [x, y], hasMoved: true };
    }
    showHover(chart, note, drag?.hasMoved ? null : nearest(chart, x, y));
  });
  chart.addEventListener("pointerup", (event) => {
    const vehicle = drag && !drag.hasMoved && nearest(chart, ...place(event))?.vehicle;
    drag = null;
    if (vehicle) onPick(vehicle);
  });
  chart.addEventListener("pointercancel", () => (drag = null));
  for (const name of ["pointerleave", "view"]) chart.addEventListener(name, () => (note.hidden = true));
  chart.addEventListener("dblclick", ({ target }) => target.closest("button") || resetView(chart));
  chart.addEventListener("wheel", (event) => {
    if (!chart.layout.isMap) return;
    event.preventDefault();
    moveView(chart, 1.2 ** Math.max(-2, Math.min(2, event.deltaY / (event.deltaMode ? 3 : 100))), place(event));
  }, { passive: false });
  addButtons(chart);
  new ResizeObserver(() => {
    const svg = chart.querySelector("svg");
    if (svg?.width.baseVal.value !== chart.clientWidth || svg.height.baseVal.value !== chart.clientHeight) render(chart);
  }).observe(chart);
}

function addButtons(chart) {
  const zoom = (factor) => moveView(chart, factor, [chart.clientWidth / 2, chart.clientHeight / 2]);
  const bar = chart.appendChild(Object.assign(document.createElement("span"), { className: "tools" }));
  for (const [textContent, title, onclick] of [
    ["+", "Zoom in", () => zoom(0.5)],
    ["−", "Zoom out", () => zoom(2)],
    ["⌂", "Reset axes", () => resetView(chart)],
    ["↓", "Save as PNG", () => saveImage(chart)],
  ]) {
    bar.appendChild(Object.assign(document.createElement("button"), { textContent, title, onclick, ariaLabel: title }));
  }
}

// What is at the pixel `from` comes to be at `to`, and `factor` times as much is in view.
function moveView(chart, factor, from, to = from) {
  const length = ({ xaxis }) => xaxis.range[1] - xaxis.range[0];
  const share = (factor * length(chart.layout)) / length(chart.home);
  if (share < NARROWEST || share > 1 / NARROWEST) return;
  for (const [name, scale] of Object.entries(chart.scales)) {
    const side = name === "xaxis" ? 0 : 1;
    if (!scale.axis.fixed) scale.axis.range = [scale.from, scale.to].map((end) => scale.value(from[side] + factor * (end - to[side])));
  }
  render(chart);
}

function resetView(chart) {
  chart.layout = structuredClone(chart.home);
  render(chart);
}

// Of two that are as near, the one that is drawn on top.
function nearest({ data, layout, scales, frame }, x, y) {
  let [found, reach] = [null, layout.reach ?? HOVER_PIXELS];
  if (x < frame.left || x > frame.right || y < frame.top || y > frame.bottom) return null;
  for (const trace of data) {
    trace.hover?.forEach((hover, index) => {
      const at = [scales.xaxis.pixel(trace.x[index]), scales[trace.yaxis ?? "yaxis"].pixel(trace.y[index])];
      const distance = Math.hypot(at[0] - x, at[1] - y);
      if (distance <= reach) [found, reach] = [{ at, hover, vehicle: trace.vehicles?.[index] }, distance];
    });
  }
  return found;
}

// `hover` is its lines of text. It opens towards the middle of the window.
function showHover(chart, note, point) {
  note.hidden = !point;
  if (!point) return;
  note.textContent = point.hover.join("\n");
  const box = chart.getBoundingClientRect();
  const [x, y] = [box.left + point.at[0], box.top + point.at[1]];
  note.style.left = `${x > innerWidth / 2 ? x - note.offsetWidth - 10 : x + 10}px`;
  note.style.top = `${Math.max(0, Math.min(y - note.offsetHeight / 2, innerHeight - note.offsetHeight))}px`;
}

async function saveImage(chart) {
  const src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(chart.querySelector("svg")))}`;
  const image = Object.assign(new Image(), { src });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * image.width, height: 2 * image.height });
  const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, 0, 0, canvas.width, canvas.height);
  Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: `${chart.id}.png` }).click();
}
