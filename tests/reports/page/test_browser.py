"""The report in headless Chromium."""

import re
import shutil

import numpy as np
import pytest

import routebound as rb
from tests.reports.samples import fleet_plan, odd_plan, periods_plan, result_of, route, split_plan

# What is left of A4 between the margins.
PAPER = {"width": 695, "height": 1020}


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def opened(browser, tmp_path):
    faults, page = [], browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))

    def show(sample):
        rb.write_result(*sample, tmp_path / "plan.html")
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield show
    page.close()
    assert not faults


def opacities(page):
    return page.eval_on_selector_all(".route", "routes => routes.map(route => +getComputedStyle(route).opacity)")


def view(page):
    return [float(number) for number in page.get_attribute(".map svg", "viewBox").split()]


@pytest.mark.parametrize("handle", [".tag", ".routes li", ".trip", ".rounds tbody"])
def test_a_click_picks_a_route_and_numbers_its_stops_and_another_lets_go(opened, handle):
    page = opened(fleet_plan())
    page.click(f"{handle}[data-route='2']")
    assert opacities(page) == [0.15, 0.15, 1]
    assert page.locator(".numbers text").all_text_contents() == ["1", "2"]
    assert page.get_attribute(".numbers .stop", "transform") == page.get_attribute("[data-node='4']", "transform")
    page.click(f"{handle}[data-route='2']")
    assert opacities(page) == [1, 1, 1]


def test_the_map_zooms_and_moves_while_its_marks_keep_their_size(opened):
    page = opened(split_plan())
    before = page.locator(".depot path").bounding_box()["width"]
    page.click("[aria-label='Zoom in']")
    assert view(page) == [225, 155, 450, 310]
    assert page.locator(".depot path").bounding_box()["width"] == pytest.approx(before, abs=0.5)
    box = page.locator(".map svg").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 500)
    page.mouse.down()
    page.mouse.move(box["x"] + 100 + box["width"] / 5, box["y"] + 500)
    page.mouse.up()
    assert view(page)[0] == pytest.approx(135, abs=1)
    page.mouse.wheel(0, -100)
    page.wait_for_function("document.querySelector('.map svg').viewBox.baseVal.width < 450")
    page.click("text=Fit")
    assert view(page) == [0, 0, 900, 620]


def test_arrows_point_the_way_that_is_driven(opened):
    instance = rb.MCVRP(coordinates=[(0, 0), (4, 0), (4, 3)], demands=[1, 1], capacities=2)
    page = opened(result_of(instance, rb.Plan((route("1", "2"),))))
    ways = page.eval_on_selector_all(".arrow", "all => all.map(a => a.getScreenCTM()).map(m => [m.a, -m.b])")
    assert ways / np.linalg.norm(ways, axis=1)[:, None] == pytest.approx(
        np.array([(1, 0), (0, 1), (-0.8, -0.6)]), abs=0.01
    )


def test_right_to_left_names_stand_in_driving_order(opened):
    names = ["سوق الأول 1", "سوق الثاني 2", "שוק 3"]
    instance = rb.MCVRP(coordinates=[(0, 0), (1, 0), (1, 1), (0, 1)], customers=names, demands=[1] * 3, capacities=3)
    page = opened(result_of(instance, rb.Plan((route(*names),))))
    lefts = [page.locator(".rounds").get_by_text(name, exact=True).bounding_box()["x"] for name in names]
    assert lefts == sorted(set(lefts))


def test_odd_names_stay_text_when_a_route_is_picked(opened):
    page = opened(odd_plan())
    page.click(".routes li[data-route='1']")
    assert "</svg></script><script>" in page.locator(".place.picked .name").all_text_contents()
    assert page.locator("script").count() == 1


def test_print_has_the_folded_stops_and_a_page_for_each_vehicle_and_day(opened):
    page = opened(periods_plan())
    assert not page.locator("#folded td").first.is_visible()
    page.evaluate("print = () => dispatchEvent(new Event('beforeprint')); 0")
    page.click("[data-print=handouts]")
    assert page.locator("#folded td").first.is_visible()
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 3


@pytest.mark.parametrize("columns", [1, 3, 20])
def test_every_table_fits_the_width_of_the_paper(opened, columns):
    instance, result = fleet_plan()
    details = {f"Remark {at}": ["Ring twice at goods-inwards@a-very-long-address.example"] * 5 for at in range(columns)}
    page = opened((instance.replace(details=details), result))
    page.set_viewport_size(PAPER)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    edges = page.eval_on_selector_all("table", "tables => tables.map(table => table.getBoundingClientRect().right)")
    assert len(edges) > 8 and max(edges) <= PAPER["width"] + 1


def test_at_2000_customers_a_picked_route_is_brought_into_view_with_its_names(opened):
    points = np.random.default_rng(0).uniform(0, 1000, (2001, 2))
    instance = rb.MCVRP(coordinates=points, demands=[1] * 2000, capacities=10)
    order = 1 + np.lexsort((points[1:, 0], points[1:, 1] // 70))
    page = opened(result_of(instance, rb.Plan(tuple(route(*map(str, stops)) for stops in order.reshape(-1, 10)))))
    shown = "names => names.filter(name => getComputedStyle(name).display != 'none').length"
    assert page.eval_on_selector_all(".name", shown) == 1
    page.click(".routes li[data-route='104']")
    assert view(page)[2] < 300 and page.eval_on_selector_all(".picked .name", shown) == 10
