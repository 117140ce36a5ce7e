// Picking a vehicle anywhere highlights it everywhere.

const CHARTS = { map: mapChart, timeline: timelineChart, load: loadChart };
let pickedVehicle = 0;

function pick(vehicle) {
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
  for (const [id, chart] of Object.entries(CHARTS)) plot(document.getElementById(id), chart(vehicle));
  document.body.dataset.drawn = vehicle;
}

const toggle = (vehicle) => pick(vehicle === pickedVehicle ? 0 : vehicle);

function start() {
  // Each capacity beyond two needs room for its own load chart.
  const board = document.querySelector(".board");
  board.style.setProperty("--load-height", `${Math.max(235, 60 + 80 * plan.capacities.length)}px`);
  for (const chart of document.querySelectorAll(".plot")) listenTo(chart, (vehicle) => vehicle !== pickedVehicle && pick(vehicle));
  if (plan.tiles) document.getElementById("map").addEventListener("view", ({ target }) => placeTiles(target.layout));
  if (plan.history.length) plot(document.getElementById("progress"), progressChart());
  pick(0);
  for (const element of document.querySelectorAll("#fleet [data-vehicle], .stops .chip")) {
    element.addEventListener("click", () => toggle(Number(element.closest("[data-vehicle]").dataset.vehicle)));
  }
  document.getElementById("show-all").addEventListener("click", () => pick(0));
  document.getElementById("print").addEventListener("click", () => window.print());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && pick(0));
}

start();
