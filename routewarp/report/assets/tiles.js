// The street map: plain images behind the chart, which follow its view.

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 19;
const shownTiles = new Map();

// Web Mercator: at zoom z the world is 2^z tiles wide, counted from its north-west corner.
function placeTiles({ xaxis, yaxis }) {
  const [[left, right], [bottom, top]] = [xaxis.range, yaxis.range];
  const { url, world, corner } = plan.tiles;
  const layer = document.getElementById("tiles");
  const wanted = Math.round(Math.log2((world * layer.clientWidth) / ((right - left) * TILE_PIXELS)));
  const zoom = Math.max(0, Math.min(DEEPEST_ZOOM, wanted));
  const [count, size] = [2 ** zoom, world / 2 ** zoom];
  const [west, east] = [left, right].map((x) => (x - corner[0]) / size);
  const [north, south] = [top, bottom].map((y) => (corner[1] - y) / size);
  const share = (part, whole) => `${(100 * part) / whole}%`;
  const stale = new Set(shownTiles.keys());
  for (let y = Math.max(0, Math.floor(north)); y < Math.min(count, south); y++) {
    for (let x = Math.max(-count, Math.floor(west)); x < Math.min(2 * count, east); x++) {
      const key = `${zoom}/${x}/${y}`;
      if (!stale.delete(key)) {
        const src = url.replaceAll("{z}", zoom).replaceAll("{x}", (x + count) % count).replaceAll("{y}", y);
        const onerror = ({ target }) => (target.hidden = true);
        shownTiles.set(key, layer.appendChild(Object.assign(new Image(), { src, alt: "", onerror })));
      }
      Object.assign(shownTiles.get(key).style, {
        left: share(x - west, east - west),
        top: share(y - north, south - north),
        width: share(1, east - west),
        height: share(1, south - north),
      });
    }
  }
  for (const key of stale) {
    shownTiles.get(key).remove();
    shownTiles.delete(key);
  }
}
