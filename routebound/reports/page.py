"""The HTML report: one file with no scripts, which needs nothing from the network."""

import io
import re
import warnings
from collections.abc import Iterator
from html import escape
from typing import Any

import matplotlib
from matplotlib.colors import to_hex

from routebound.instances.base import Instance
from routebound.instances.checker import Check
from routebound.instances.lrp import LRP
from routebound.instances.prp import PRP
from routebound.reports import plots, tables
from routebound.reports.tables import Table, show
from routebound.reports.terminal import harmless
from routebound.result import Result

_MOST_ROWS = 20_000
_MOST_MAPS = 60
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 1150px; margin: 2rem auto; padding: 0 1rem }
h1 { margin-bottom: .4rem } h2, summary { font-size: 1.15rem; font-weight: 600; margin: 1.8rem 0 .5rem }
summary { cursor: pointer }
dl { display: flex; flex-wrap: wrap; gap: .6rem; margin: 1rem 0 }
dl div { background: #f3f5f7; border-radius: 6px; padding: .45rem .8rem }
dt { color: #556; font-size: .8rem } dd { margin: 0; font-weight: 600 }
.note { border-left: 3px solid #d9a400; padding-left: .7rem }
.grid { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 460px), 1fr)); gap: 1rem }
.map { max-width: 860px } svg { width: 100%; height: auto; break-inside: avoid }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #e1e4e8; text-align: left; vertical-align: top }
th { background: #f3f5f7 } .number { text-align: right; white-space: nowrap }
i { display: inline-block; width: .7em; height: .7em; border-radius: 50%; margin-right: .45em;
    print-color-adjust: exact }
"""


def _text(value: str) -> str:
    return escape(harmless(value))


def picture(figure: Any, kind: str) -> bytes:
    data = io.BytesIO()
    # As text, names are searchable and get the browser's fonts, which cover more scripts than ours.
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type")) if kind == "svg" else None
        figure.savefig(data, format=kind, dpi=130, metadata=blank)
    return data.getvalue()


def _svg(figure: Any) -> str:
    markup = picture(figure, "svg").decode()
    # HTML needs no namespaces, and ids that nothing refers to would repeat from plot to plot.
    return re.sub(r'(?<=<g) id="[^"]*"| xmlns(:xlink)?="http://www.w3.org[^"]*"', "", markup[markup.index("<svg") :])


def _table(table: Table) -> str:
    numeric = [any(isinstance(cell, int | float) for cell in column) for column in zip(*table.rows, strict=True)]

    def row(tag: str, cells: Any) -> str:
        parts = []
        for cell, label, is_number in zip(cells, table.header, numeric, strict=True):
            has_colour = label == "Route" and tag == "td" and table.title == "Routes"
            swatch = f'<i style="background:{to_hex(plots.route_colour(cell))}"></i>' if has_colour else ""
            parts.append(f"<{tag}{' class=number' * is_number}>{swatch}{_text(show(cell))}</{tag}>")
        return f"<tr>{''.join(parts)}</tr>\n"

    body = "".join(row("td", cells) for cells in table.rows[:_MOST_ROWS])
    markup = f"<div class=scroll><table><thead>{row('th', table.header)}</thead><tbody>{body}</tbody></table></div>"
    if len(table.rows) > _MOST_ROWS:
        markup += f"<p>The first {_MOST_ROWS:,} rows; the workbook has all.</p>"
    if table.title in ("Stops", "Stocks") or len(table.rows) > 200:
        return f"<details><summary>{table.title}</summary>{markup}</details>"
    return f"<h2>{table.title}</h2>{markup}"


def _maps(instance: Instance, checked: Check) -> str:
    if not isinstance(instance, PRP):
        return f"<div class=map>{_svg(plots.routes(instance, checked))}</div>"
    busy = sorted({route.period for route in checked.routes if route.period})
    maps = (plots.routes(instance, checked, period=at, ax=plots.new_axes(None, (6, 5.2))) for at in busy[:_MOST_MAPS])
    idle = [str(at) for at in range(1, instance.periods + 1) if at not in busy]
    remarks = [f"No deliveries in period {', '.join(idle)}."] * bool(idle)
    remarks += [f"Maps are for the first {_MOST_MAPS} periods with routes."] * (len(busy) > _MOST_MAPS)
    return f"<div class=grid>{''.join(map(_svg, maps))}</div><p>{' '.join(remarks)}</p>"


def _charts(instance: Instance, result: Result, checked: Check) -> Iterator[Any]:
    yield plots.loads(instance, checked)
    if isinstance(instance, LRP):
        yield plots.depots(instance, checked)
    if isinstance(instance, PRP):
        yield plots.production(instance, result)
        yield from (plots.stocks(instance, checked, at_plant=at_plant) for at_plant in (True, False))
    if len({moment[1:] for moment in result.history}) > 1:
        yield plots.progress(result)


def html_page(instance: Instance, result: Result, checked: Check | None) -> str:
    title, facts = _text(instance.name or "Plan"), tables.overview(instance, result, checked).rows
    parts = [f"<h1>{title}</h1><dl>"]
    parts += [
        f"<div><dt>{label}</dt><dd>{_text(show(value))}</dd></div>" for label, value in facts if label != "Instance"
    ]
    parts += ["</dl>", *(f"<p class=note>{_text(note)}</p>" for note in result.notes)]
    if result.plan is not None and checked is not None:
        parts += [
            _maps(instance, checked),
            "<div class=grid>",
            *map(_svg, _charts(instance, result, checked)),
            "</div>",
        ]
        parts += [
            _table(table) for table in tables.plan_tables(instance, result.plan, checked, detailed=True) if table.rows
        ]
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    body = "\n".join(parts)
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head>{head}<style>{_STYLE}</style></head>\n<body>\n{body}\n</body></html>\n'
    )
