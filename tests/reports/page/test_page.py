from dataclasses import replace
from html.parser import HTMLParser

import routebound as rb
from routebound.result import Progress
from tests.reports.samples import ODD_NAMES, fleet_plan, odd_plan, periods_plan, split_plan


class Page(HTMLParser):
    def __init__(self, sample, folder):
        super().__init__()
        self.tags, self.links, self.text = [], [], []
        rb.write_result(*sample, path := folder / "plan.html")
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += [data] * bool(data.strip())


def test_it_is_self_contained_and_shows_names_as_text(tmp_path):
    page = Page(odd_plan(), tmp_path)
    assert page.tags.count("script") == 1 and not {"b", "i", "u", "link", "img"} & set(page.tags)
    assert all(link.startswith("#") for link in page.links)
    assert {*ODD_NAMES[:5], ODD_NAMES[6], "<i>title", '"><script>', "<b>note"} <= set(page.text)


def test_its_script_is_the_same_whatever_the_data(tmp_path):
    assert Page(odd_plan(), tmp_path).text[-1] == Page(periods_plan(), tmp_path).text[-1]


def test_it_opens_with_what_a_manager_asks_and_ends_with_the_solver(tmp_path):
    instance, result = fleet_plan()
    text = " ".join(Page((instance, replace(result, bound=180, method="auto")), tmp_path).text)
    opening, _, rest = text.partition(" Map ")
    assert "Cost 188.80 Distance 102.0 km Hours 3.9 Vehicles 2 Left out 1" in opening
    assert "Left out, at a price: Fir." in opening and "could save at most 8.80, or 4.7%" in opening
    assert (
        rest.index("Timeline") < rest.index("Drivers' pages") < rest.index("Solver details") < text.index("Method auto")
    )


def test_it_charts_cost_and_bound_over_time(tmp_path):
    instance, result = split_plan()
    history = (Progress(0.1, 2 * result.cost, None), Progress(1, result.cost, 0.9 * result.cost))
    page = Page((instance, replace(result, history=history)), tmp_path)
    assert {"Cost and bound over time", "cost", "lower bound"} <= set(page.text)
