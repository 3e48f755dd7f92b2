import warnings

import numpy as np
import pytest
from matplotlib import font_manager

import routebound as rb
from tests.reports.samples import fleet_plan, periods_plan, result_of, route, split_plan


def test_a_map_is_drawn_without_coordinates_and_keeps_the_distances():
    instance = rb.MCVRP(distances=[[0, 3, 4], [3, 0, 5], [4, 5, 0]], demands=[1, 1], capacities=2)
    (ax,) = rb.plots.routes(*result_of(instance, rb.Plan((route("1", "2"),)))).axes
    one, other = ax.collections[2].get_offsets()
    assert sum((one - other) ** 2) == pytest.approx(25)
    assert ax.figure._repr_png_().startswith(b"\x89PNG")


def test_a_map_is_drawn_where_most_roads_are_missing():
    ring = np.where(np.roll(np.eye(6), 1, axis=1), 1, np.inf)
    instance = rb.MCVRP(distances=ring, demands=[1] * 5, capacities=5)
    (ax,) = rb.plots.routes(*result_of(instance, rb.Plan((route(*"12345"),)))).axes
    assert len(np.unique(ax.collections[2].get_offsets().round(3), axis=0)) == 5


@pytest.mark.parametrize(
    "easts", [(-1.5, -1.549, -1.082, -0.336, -1.067, -1.863), (179.5, 179.8, -179.9, -179.5, 179, -179)]
)
def test_western_longitudes_are_labelled_as_negative(easts):
    (ax,) = rb.plots.routes(*split_plan(coordinates=[(53 + at / 10, east) for at, east in enumerate(easts)])).axes
    ax.figure.draw_without_rendering()
    labels = [float(label.get_text().replace("\u2212", "-")) for label in ax.get_xticklabels()]
    assert -180 <= min(labels) < 0 and max(labels) <= 180 and np.ptp(ax.get_xlim()) < 5


def test_the_map_numbers_routes_and_marks_who_is_split_or_left_out():
    instance, result = fleet_plan()
    (ax,) = rb.plots.routes(instance, result).axes
    marks = {dots.get_label(): dots.get_offsets().tolist() for dots in ax.collections}
    assert marks["split between routes"] == [instance.coordinates[1, ::-1].tolist()]
    assert marks["left out"] == [instance.coordinates[5, ::-1].tolist()]
    assert {"1", "2", "3"} <= {text.get_text() for text in ax.texts}


def test_loads_of_tanks_and_walls_are_shares_of_the_tightest_limit():
    (ax,) = rb.plots.loads(*fleet_plan()).axes
    assert [bar.get_height() for bar in ax.patches] == [1, 0.9, 0.75]


def test_plots_name_the_periods():
    sample = periods_plan(["Mon", "Tue", "Wed"])
    assert [label.get_text() for label in rb.plots.production(*sample).axes[0].get_xticklabels()] == [
        "Mon",
        "Tue",
        "Wed",
    ]
    assert rb.plots.routes(*sample, period=3).axes[0].get_title("left") == "Wed: 1 route"


def test_chinese_names_are_drawn_with_an_installed_font(tmp_path):
    fonts = (path for path in font_manager.findSystemFonts() if "cjk" in path.lower() or "wqy" in path.lower())
    if not any(fonts):
        pytest.skip("no Chinese font is installed")
    instance, result = split_plan(depot="北京华联超市")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing")
        rb.plots.routes(instance, result).savefig(tmp_path / "map.png")
    assert (tmp_path / "map.png").stat().st_size
