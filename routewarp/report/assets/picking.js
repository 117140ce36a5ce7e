// Picking a vehicle anywhere highlights it everywhere.

const CHARTS = { map: mapChart, timeline: timelineChart, load: loadChart };
let pickedVehicle = 0;

async function draw(id, { data, layout }) {
  // Naming the buttons leaves out any that would send the chart to a server.
  const modeBarButtons = [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];
  const config = { responsive: true, displaylogo: false, showTips: false, scrollZoom: id === "map", modeBarButtons };
  // react keeps the user's view, but resets to the first range that it drew, and the timeline's range follows the pick.
  const chart = await (id === "timeline" ? Plotly.newPlot : Plotly.react)(id, data, layout, config);
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points: [{ customdata: vehicle }] }) => {
    if (Number.isInteger(vehicle) && vehicle !== pickedVehicle) pick(vehicle);
  });
}

async function pick(vehicle) {
  pickedVehicle = vehicle;
  document.body.classList.toggle("picking", vehicle > 0);
  document.getElementById("show-all").disabled = !vehicle;
  document.querySelector(".key").style.setProperty("--colour", vehicle ? colourOf(vehicle) : "");
  for (const element of document.querySelectorAll("[data-vehicle]")) {
    const chosen = Number(element.dataset.vehicle) === vehicle;
    element.classList.toggle("picked", chosen);
    element.querySelector(".chip").setAttribute("aria-pressed", chosen);
  }
  document.querySelector("#fleet .picked")?.scrollIntoView({ block: "nearest" });
  await Promise.all(Object.entries(CHARTS).map(([id, chart]) => draw(id, chart(vehicle))));
  document.body.dataset.drawn = vehicle;
}

const toggle = (vehicle) => pick(vehicle === pickedVehicle ? 0 : vehicle);

async function start() {
  // Each capacity beyond two needs room for its own load chart.
  const board = document.querySelector(".board");
  board.style.setProperty("--load-height", `${Math.max(235, 60 + 80 * plan.capacities.length)}px`);
  if (plan.history.length) await draw("progress", progressChart());
  await pick(0);
  for (const element of document.querySelectorAll("#fleet [data-vehicle], .stops .chip")) {
    element.addEventListener("click", () => toggle(Number(element.closest("[data-vehicle]").dataset.vehicle)));
  }
  document.getElementById("show-all").addEventListener("click", () => pick(0));
  document.getElementById("print").addEventListener("click", () => window.print());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && pick(0));
}

start();
