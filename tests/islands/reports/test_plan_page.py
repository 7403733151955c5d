"""The dispatcher's page in a real browser. Its street map comes from a server of the test's own."""

import io
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from matplotlib.image import imread, imsave
from playwright.sync_api import expect, sync_playwright

import islands
from problems.source import Source
from tests.browser import FLAGS, chromium
from tests.islands.reports.plans import large_day, result_for
from tests.islands.reports.support import NAME
from tests.problems.vrp.samples import BUSY_ROUTES, BUSY_VEHICLES, busy_day

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("browser")]

DESK = {"viewport": {"width": 1300, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
BLUE, ORANGE = (31, 111, 180), (217, 95, 2)  # the first two routes


@pytest.fixture(scope="module")
def browser():
    program = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    def write(result):
        path = tmp_path_factory.mktemp("report") / "plan.html"
        result.report(path)
        return path.as_uri()

    return write


@pytest.fixture(scope="module")
def day(report):
    """Three vans with twelve stops each."""
    return report(large_day(36, 12))


@pytest.fixture
def visit(browser):
    """Opens a page, on which no script may fail and which asks for nothing but what is local."""
    pages, faults = [], []

    def on_request(request):
        if not request.url.startswith(("file:", "data:", "http://127.0.0.1:")):
            faults.append(request.url)

    def open_page(address, **device):
        pages.append(page := browser.new_page(**device or DESK))
        page.on("pageerror", faults.append)
        page.on("request", on_request)
        page.goto(address)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


def place_of(page, name):
    """Where the map shows a stop, in the page's pixels."""
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    box = page.locator("#map canvas").bounding_box()
    point = page.evaluate("(name) => map.toScreen(scene.places[plan.names.indexOf(name)])", name)
    return np.add(point, (box["x"], box["y"]))


def colours_on_map(page):
    pixels = imread(io.BytesIO(page.locator("#map").screenshot()))[..., :3].reshape(-1, 3)
    codes = np.unique(np.round(255 * pixels).astype(int) @ (65536, 256, 1))
    return {tuple(code.to_bytes(3)) for code in codes.tolist()}


def expect_chosen(page, vehicle, name):
    expect(page.locator(".route:visible h2")).to_have_text([vehicle])
    expect(page.locator("tr.chosen button")).to_have_text(name)
    expect(page.locator("tr.chosen")).to_be_in_viewport()
    expect(page.locator(".lane.chosen .title")).to_have_text(vehicle)
    expect(page.locator(".lane li.chosen")).to_have_text(name)
    expect(page.locator(".lane li.chosen")).to_be_in_viewport()
    assert page.evaluate("() => plan.names[map.node]") == name


def printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


def test_a_choice_in_one_view_shows_in_the_others(visit, day):
    page = visit(day)
    assert {BLUE, ORANGE} <= colours_on_map(page)
    page.mouse.click(*place_of(page, "Shop 15"))
    expect_chosen(page, "van-2", "Shop 15")
    assert {BLUE, ORANGE} & colours_on_map(page) == {ORANGE}
    page.locator("#route-2").get_by_role("button", name="Shop 23").click()
    expect_chosen(page, "van-2", "Shop 23")
    page.locator(".lane.chosen .lines").click(position={"x": 50, "y": 2.5 * 18})
    expect_chosen(page, "van-2", "Shop 13")
    page.keyboard.press("Escape")
    expect(page.locator(".route:visible")).to_have_count(3)
    page.mouse.click(*(place_of(page, "Shop 0") + place_of(page, "Depot")) / 2)
    expect(page.locator(".route:visible h2")).to_have_text(["van-1"])


def test_the_map_pans_and_zooms_about_the_pointer(visit, day):
    page = visit(day)
    depot, shop = place_of(page, "Depot"), place_of(page, "Shop 0")
    page.mouse.move(*depot)
    page.mouse.down()
    page.mouse.move(*depot + np.array([40, -30]), steps=3)
    page.mouse.up()
    assert place_of(page, "Shop 0") - shop == pytest.approx([40, -30], abs=1)
    page.mouse.wheel(0, -300)
    assert place_of(page, "Depot") - depot == pytest.approx([40, -30], abs=2)
    assert place_of(page, "Shop 0") - place_of(page, "Depot") == pytest.approx(2 * (shop - depot))
    page.get_by_role("button", name="Fit").click()
    assert place_of(page, "Shop 0") == pytest.approx(shop)
    expect(page.locator("#lists .chosen")).to_have_count(0)


def test_the_timeline_draws_a_wait_up_to_its_window(visit, report):
    problem = islands.vrp(
        coordinates=[(0, 0), (10, 0), (20, 0)],
        depots=[islands.Depot(0)],
        vehicles=[islands.VehicleType()],
        stops=[islands.Stop(1, window=(10, 10)), islands.Stop(2, window=(60, 70), service=20)],
    )
    page = visit(report(result_for(problem, [[1, 2]])))

    def ends(kind):
        box = page.locator(f".lines .{kind}").evaluate("(p) => [p.getBBox().x, p.getBBox().width]")
        return np.cumsum(box) * 108 / 1000 - 4  # the lane runs from -4 to 104

    assert ends("driving") == pytest.approx([0, 100], abs=0.01)
    assert ends("waiting") == pytest.approx([20, 60], abs=0.01)
    assert ends("window") == pytest.approx([10, 70], abs=0.01)


def test_each_driver_gets_a_page(visit, day):
    page = visit(day)
    assert printed_pages(page) == 1 + 3
    expect(page.locator(".route canvas")).to_have_count(3)
    page.select_option("#chooser", "van-3")
    assert printed_pages(page) == 1


def test_a_phone_shows_a_drivers_stops_with_links_and_zooms_by_pinching(visit, day):
    page = visit(f"{day}#route-2", **PHONE)
    expect(page.locator(".route:visible h2")).to_have_text(["van-2"])
    assert page.evaluate("() => document.documentElement.scrollWidth") == 360
    link = page.locator("#route-2").get_by_role("link").first
    assert link.get_attribute("href").endswith("&destination=52.500000,13.400000")
    assert link.bounding_box()["height"] >= 44
    page.evaluate("() => scrollTo(0, 0)")
    x, y = depot = place_of(page, "Depot")
    apart = place_of(page, "Shop 12") - depot
    screen = page.context.new_cdp_session(page)
    for kind, spread in (("touchStart", 30), ("touchMove", 60)):
        fingers = [{"x": x + side * spread, "y": y} for side in (-1, 1)]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert place_of(page, "Shop 12") - place_of(page, "Depot") == pytest.approx(2 * apart, rel=0.01)


def test_the_lists_need_no_script(visit, day):
    page = visit(day, **PHONE, java_script_enabled=False)
    expect(page.locator("#route-1 tbody tr")).to_have_count(14)
    expect(page.locator("#route-1")).to_be_visible()
    expect(page.locator("#map")).to_be_hidden()


@pytest.fixture
def tile_server():
    asked, tile = [], io.BytesIO()
    imsave(tile, np.full((256, 256, 3), (0, 255, 0), np.uint8), format="png")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(404 if "missing" in self.path else 200)
            self.end_headers()
            self.wfile.write(b"" if "missing" in self.path else tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_streets_are_fetched_only_once_they_are_turned_on(visit, day, tile_server):
    (address, asked), page = tile_server, visit(day)
    page.get_by_text("Source").click()
    page.fill("#streets-source", address + "/{z}/{x}/{y}.png")
    page.get_by_role("button", name="Fit").click()
    page.wait_for_timeout(400)
    assert asked == []
    with page.expect_response("**/11/1100/671.png"):  # the middle of Berlin
        page.check("#streets-on")
    page.wait_for_function("() => [...map.background.tiles.values()].every((t) => t.complete)")
    assert any(green > 240 and red + blue < 140 for red, green, blue in colours_on_map(page))
    expect(page.locator("#credit")).to_be_visible()
    page.fill("#streets-source", address + "/missing/{z}/{x}/{y}.png")
    page.keyboard.press("Enter")
    expect(page.locator("#map-note")).to_contain_text("did not load")


def test_the_users_text_stays_text(visit, report):
    problem, text = busy_day(), f"</script><!--<img src=x>{NAME}"
    source = Source(headings=("<u>Notes",), texts=((text,) * 7,))
    fleet = replace(problem.fleet, ids=("van", text))
    problem = replace(problem, name=text, labels=(text,) * 7, source=source, fleet=fleet)
    page = visit(report(result_for(problem, BUSY_ROUTES, [BUSY_VEHICLES[0], text])))
    expect(page.locator("#left-out")).to_contain_text("too far for the shift")
    page.locator("#route-2 button").nth(1).click()
    expect_chosen(page, text, text)
    expect(page.locator("tr.chosen small").last).to_have_text(f"<u>Notes {text}")
    assert page.title() == f"Plan for {text}"
    assert (page.locator("script").count(), page.locator("u, img[src=x]").count()) == (2, 0)


@pytest.mark.parametrize(
    ("problem", "routes"),
    [
        (islands.tsp(coordinates=[(1, 1)]), [[0]]),
        (islands.atsp(distances=np.arange(16).reshape(4, 4)), [[0, 1, 2, 3]]),
        (islands.cvrp(latlon=[(0, 179), (1, -179), (2, 0)], max_stops=1), [[1], [2]]),
        (busy_day(), []),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_any_solution_with_places_has_a_page(visit, report, problem, routes):
    page = visit(report(result_for(problem, routes)))
    expect(page.locator(".lane")).to_have_count(len(routes))
    assert (BLUE in colours_on_map(page)) == bool(routes)
    expect(page.locator("#search img")).to_have_count(2)


def test_of_5000_stops_only_those_in_view_are_laid_out(visit, report):
    page = visit(report(large_day(5000, 250)))
    shown = "(rows) => rows.filter((r) => r.checkVisibility({contentVisibilityAuto: true})).length"
    assert page.locator("tr[data-node]").count() == 5000 + 2 * 20
    assert page.locator("tr[data-node]").evaluate_all(shown) <= 300
    page.select_option("#chooser", "van-20")
    page.mouse.click(*place_of(page, "Shop 4990"))
    expect_chosen(page, "van-20", "Shop 4990")
