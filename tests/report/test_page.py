"""The HTML report, in the system's Chromium."""

import math
import os
import re
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

from routewarp.formats.orders import from_orders
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from routewarp.model.result import Improvement
from routewarp.report import write
from routewarp.report.palette import colour
from tests.report.days import day_plan, fleet_plan, odd_plans, worded_plan

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
HISTORY = [Improvement(0.1, 400.0, 3), Improvement(0.5, 180.0, 2)]
PATIENCE = 120_000  # milliseconds, for a busy machine


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no Chromium is installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's report. Whatever the test then does must log no error and request nothing."""
    page, path, noise = browser.new_page(viewport={"width": 1440, "height": 900}), tmp_path / "report.html", []
    page.set_default_timeout(PATIENCE)
    page.on("console", lambda message: message.type in ("error", "warning") and noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(str(error)))
    page.on("request", lambda request: request.url != path.as_uri() and noise.append(request.url))

    def opened(plan, history=()):
        write(path, plan, history)
        page.goto(path.as_uri())
        wait_for(page, 0)
        return page

    yield opened
    page.close()
    assert noise == []


def wait_for(page, vehicle):
    page.wait_for_selector(f"body[data-drawn='{vehicle}']")


def pick(page, vehicle):
    page.click(f"#fleet [data-vehicle='{vehicle}']")
    wait_for(page, vehicle)


def coloured(page, chart):
    """Which of the first two vehicles the chart draws in their own colour."""
    colours = page.evaluate("id => document.getElementById(id).data.map(trace => trace.line?.color)", chart)
    return [vehicle for vehicle in (1, 2) if colour(vehicle) in colours]


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_picking_a_route_highlights_it_everywhere(show):
    page, charts = show(day_plan(), HISTORY), ("map", "timeline", "load")
    assert [coloured(page, chart) for chart in charts] == [[1, 2]] * 3
    assert page.evaluate("document.getElementById('progress').data[0].y") == [400, 180]

    pick(page, 1)
    assert [coloured(page, chart) for chart in charts] == [[1]] * 3
    assert page.locator(".stops:visible .id").all_inner_texts() == [
        *("Depot: start", "A1", "Depot: reload", "007", "Depot: end")
    ]
    corners = page.evaluate("document.getElementById('timeline').data.filter(t => t.fill).map(t => t.x.slice(0, 2))")
    assert [480, 600] in corners and [465, 480] in corners  # the window of A1, and the wait for it
    loads = page.evaluate("document.getElementById('load').data.filter(t => t.fill).map(t => t.y.slice(0, 5))")
    assert loads == [pytest.approx([5 / 3, 5, 0, 2.5, 0]), [1100, 12000, 0, 3000, 0]]

    page.mouse.move(*centre(page.locator("#map .point").first))  # the faded stop of vehicle 2
    expect(page.locator("#map .hovertext")).to_contain_text("NO", timeout=PATIENCE)
    page.mouse.down()
    page.mouse.up()
    wait_for(page, 2)
    assert page.locator("#fleet .picked .chip").all_inner_texts() == ["2"]

    page.keyboard.press("Escape")
    wait_for(page, 0)
    assert page.locator(".stops:visible").count() == 2


def test_the_map_pans_and_zooms_and_keeps_its_view(show):
    page, view = show(day_plan()), "document.getElementById('map').layout.xaxis.range"
    left, right = page.evaluate(view)
    x, y = centre(page.locator("#map"))
    page.mouse.move(x + 60, y)
    page.mouse.down()
    page.mouse.move(x + 160, y, steps=3)
    page.mouse.up()
    assert page.evaluate(view)[0] < left
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => {view}[1] - {view}[0] < {0.95 * (right - left)}")
    zoomed = page.evaluate(view)
    pick(page, 2)
    assert page.evaluate(view) == pytest.approx(zoomed)


def test_a_chart_fits_its_window_goes_back_and_is_saved(show):
    page, view = show(day_plan()), "document.getElementById('map').layout.xaxis.range"
    first = page.evaluate(view)
    page.click("#map [title='Zoom out']")
    assert page.evaluate(view)[0] < first[0]
    page.dblclick("#map", position={"x": 5, "y": 5})
    assert page.evaluate(view) == pytest.approx(first)
    page.set_viewport_size({"width": 600, "height": 900})
    expect(page.locator("#load > svg")).to_have_attribute(
        "width", str(round(page.locator("#load").bounding_box()["width"]))
    )
    with page.expect_download() as saved:
        page.click("#map [title='Save as PNG']")
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")


def test_it_prints_an_overview_and_then_one_vehicle_a_page(show):
    page = show(fleet_plan(4, 20))
    pick(page, 2)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 1 + 4


def test_no_name_becomes_markup(show):
    text = "<a>&lt;</a></script><!--<img src=x>{{7}}"
    page = show(worded_plan(text))
    pick(page, 1)
    page.mouse.move(*centre(page.locator("#map .textpoint").first))
    expect(page.locator("#map .hovertext")).to_contain_text(text, timeout=PATIENCE)
    assert page.inner_text("h1") == page.locator(".stops .id").nth(1).inner_text() == text
    assert page.locator("img, .plot a").count() == 0


def test_1000_customers(show):
    page = show(fleet_plan(100, 10))
    pick(page, 77)
    assert page.locator(".stops:visible tbody tr").count() == 12
    page.hover("#timeline")
    page.click("#timeline [title='Reset axes']")
    assert "Vehicle 77" in page.locator("#timeline .ytick").all_text_contents()

    row = centre(page.locator("#timeline .ytick", has_text="Vehicle 78"))[1]
    page.mouse.move(page.locator("#timeline .frame").bounding_box()["x"] + 8, row)
    expect(page.locator("#timeline .hovertext")).to_contain_text("Vehicle 78", timeout=PATIENCE)
    page.mouse.down()
    page.mouse.up()
    wait_for(page, 78)


@pytest.mark.parametrize("name", ["no customers", "late and overloaded", "no road", "no coordinates"])
def test_odd_plans_are_drawn(show, name):
    plan = odd_plans()[name]
    page = show(plan)
    if plan.routes:
        pick(page, 1)
    assert page.locator("#violations li").all_inner_texts() == plan.violations


TOWER = {"lat": 48.8584, "lon": 2.2945}


def town_plan():
    orders = [{"id": "tower", **TOWER, "delivery": 1}, {"id": "north", "lat": 49.4, "lon": 2.9, "delivery": 1}]
    keys = {"depot": {"lat": 48.3, "lon": 2.1}, "fleet": {"capacity": 9}, "travel": {"speed_kmh": 30}}
    return Plan(from_orders(orders, **keys), [[1, 2]])


class BlankTiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')


@pytest.fixture
def tiles():
    with ThreadingHTTPServer(("127.0.0.1", 0), BlankTiles) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_an_order_lies_on_its_own_spot_of_the_street_map_after_a_pan_and_a_zoom(browser, tiles, tmp_path):
    page, asked = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.set_default_timeout(PATIENCE)
    page.on("request", lambda request: asked.append(request.url))
    write(tmp_path / "map.html", town_plan(), tiles=tiles + "{z}/{x}/{y}?k=</script>", tiles_credit="<i>Us")
    page.goto((tmp_path / "map.html").as_uri())
    page.wait_for_selector("#tiles img")

    def offset():
        """In pixels, from the order's mark to where OpenStreetMap's formula puts it on its tile."""
        zoom = int(page.locator("#tiles img").first.get_attribute("src").split("/")[3])
        latitude = math.radians(TOWER["lat"])
        x = 2**zoom * (TOWER["lon"] + 180) / 360
        y = 2**zoom * (1 - math.log(math.tan(latitude) + 1 / math.cos(latitude)) / math.pi) / 2
        box = page.locator(f"#tiles img[src*='/{zoom}/{int(x)}/{int(y)}?']").bounding_box()
        mark = page.locator("#map .point").first.bounding_box()
        spot = box["x"] + x % 1 * box["width"], box["y"] + y % 1 * box["height"]
        return zoom, spot, math.dist(spot, (mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2))

    zoom, spot, first = offset()
    page.mouse.move(spot[0] + 40, spot[1] - 40)
    page.mouse.down()
    page.mouse.move(spot[0] + 100, spot[1] - 70, steps=4)
    _, moved, dragged = offset()
    page.mouse.up()
    page.click("#map [title='Zoom in']")
    page.wait_for_selector(f"#tiles img[src^='{tiles}{zoom + 1}/']")
    assert max(first, dragged, offset()[2]) < 2
    assert math.dist(spot, moved) > 50
    expect(page.locator("#credit")).to_have_text("<i>Us")
    assert {url.startswith(tiles) for url in asked[1:]} == {True}
    page.close()


@pytest.mark.parametrize(
    "url", ["https://tiles.test/{z}/{x}.png", "file:///{z}/{x}/{y}", "https://a.test;script-src/{z}/{x}/{y}"]
)
def test_an_address_that_is_not_of_tiles_is_refused(url, tmp_path):
    with pytest.raises(InputError, match="--tiles must be an address"):
        write(tmp_path / "map.html", town_plan(), tiles=url)
