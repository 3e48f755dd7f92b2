"""The HTML report: one file that needs nothing from the network. What a manager asks comes first."""

import re
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any

from routebound.checker import Check
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.prp import PRP
from routebound.reports import comparison, plots, tables
from routebound.reports.cells import Names, Table, counted, show
from routebound.reports.figures import picture
from routebound.reports.handouts import handouts
from routebound.reports.outcome import (
    Outcome,
    distance_unit,
    idle_customers,
    length,
    makes_nothing,
    period_title,
    size_in_words,
    split_customers,
    totals,
    vehicle_name,
)
from routebound.reports.page import markup
from routebound.reports.page.maps import Atlas
from routebound.reports.page.markup import cell, text
from routebound.reports.page.timeline import timeline

_MOST_MAPS = 60
_MOST_NAMES = 50
_MOST_BARS = 100
_MOST_UNFOLDED_ROWS = 60
_PRINTING = (
    "<div class=tools><button data-print=overview>Print the overview</button> "
    "<button data-print=handouts>Print the drivers' pages</button></div>"
)


def html_page(outcome: Outcome) -> str:
    instance, checked = outcome.instance, outcome.checked
    title = text(instance.name or "Plan")
    about = f"{tables.problem_name(instance).capitalize()}, {size_in_words(instance)}"
    buttons = "" if checked is None else _PRINTING
    parts = [f"<header><div><h1>{title}</h1><div class=soft>{about}</div></div>{buttons}</header>"]
    parts += [f"<p class=warning>{text(warning)}</p>" for warning in outcome.warnings]
    if checked is None:
        reason = "No plan keeps all the rules." if outcome.result.status == "infeasible" else "There is no plan."
        parts.append(f"<p class=lead>{reason}</p>")
    else:
        parts += [*_opening(outcome, checked), "<h2>Map</h2>", _maps(instance, checked), timeline(instance, checked)]
        parts += _tables_and_charts(outcome, checked)
        parts.append(f"<section id=handouts>{''.join(_handouts(instance, checked))}</section>")
    parts.append(f"<section>{''.join(_solver_details(outcome))}</section>")
    style, script = (files(__name__).joinpath(name).read_text("utf-8") for name in ("style.css", "script.js"))
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    body = "\n".join(parts)
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head>{head}<style>{style}</style></head>\n'
        f"<body>\n{body}\n<script>{script}</script></body></html>\n"
    )


def _opening(outcome: Outcome, checked: Check) -> Iterator[str]:
    instance = outcome.instance
    figures = {name: show(value) for name, value in totals(instance, checked).items()}
    figures["Distance"] += distance_unit(instance)
    if len(checked.routes) != int(figures["Vehicles"].replace(",", "")):
        figures["Routes"] = show(len(checked.routes))
    yield markup.facts(figures.items(), "figures")
    if checked.unserved:
        yield _listed("Left out, at a price", checked.unserved, "lead")
    elif checked.feasible:
        yield "<p class=lead>Nobody is left out.</p>"
    yield f"<p class=lead>{outcome.saving_left}</p>"
    yield _listed("Split between routes", list(split_customers(checked)), "soft")
    yield _listed("Not visited, as they ordered nothing", idle_customers(instance, checked), "soft")
    if sentence := comparison.sentence(outcome):
        yield f"<h2>Against the compared plan</h2><p class=lead>{sentence}</p>"
        yield "<p></p>".join(map(markup.table, comparison.tables(outcome)))


def _listed(heading: str, names: Sequence[str], style: str) -> str:
    if not names:
        return ""
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return f"<p class={style}>{heading}: {cell(Names(names[:_MOST_NAMES]))}{more}.</p>"


def _maps(instance: Instance, checked: Check) -> str:
    if not isinstance(instance, PRP):
        atlas = Atlas(instance, checked, 900, 620)
        entries = []
        for at, route in enumerate(checked.routes):
            distance = show(length(instance, route.distance)) + distance_unit(instance)
            about = Names([*filter(None, [vehicle_name(route)]), counted(len(route.customers), "stop"), distance])
            link = f'<a href="#route-{at}">page</a>'
            entries.append(f"<li data-route={at}>{markup.badge(route.number)}<span>{cell(about)}</span>{link}</li>")
        listed = f"<aside><ol class=routes>{''.join(entries)}</ol></aside>"
        return f"<div class=atlas>{atlas.figure()}{listed}</div>{atlas.key()}"
    atlas = Atlas(instance, checked, 570, 430)
    busy = sorted({route.period for route in checked.routes if route.period})
    maps = (
        f"<div class=day><h4>{cell(period_title(instance, at))}</h4>{atlas.figure(at)}</div>"
        for at in busy[:_MOST_MAPS]
    )
    idle = [period_title(instance, at) for at in range(1, instance.periods + 1) if at not in busy]
    cut = ""
    if len(busy) > _MOST_MAPS:
        cut = f"<p class=soft>Maps are for the first {_MOST_MAPS} periods with routes.</p>"
    return f"<div class=grid>{''.join(maps)}</div>{atlas.key()}{_listed('No deliveries', idle, 'soft')}{cut}"


def _svg(figure: Any) -> str:
    drawn = picture(figure, "svg").decode()
    # HTML needs no namespaces, and ids that nothing refers to would repeat from plot to plot.
    drawn = re.sub(r'(?<=<g) id="[^"]*"| xmlns(:xlink)?="http://www.w3.org[^"]*"', "", drawn[drawn.index("<svg") :])
    # Its style sheet would apply to the whole page.
    return re.sub(r"<style.*?</style>", "", drawn, count=1, flags=re.DOTALL)


def _tables_and_charts(outcome: Outcome, checked: Check) -> Iterator[str]:
    instance = outcome.instance
    small = []
    folded = []
    filled = (table for table in tables.plan_tables(outcome, detailed=True) if table.rows)
    for table in (tables.for_people(table, checked) for table in filled):
        is_routes = table.title == "Routes"
        content = markup.table_of_routes(table, split_customers(checked)) if is_routes else markup.table(table)
        if table.title in ("Stops", "Stocks", "Compartments") or len(table.rows) > _MOST_UNFOLDED_ROWS:
            folded.append(f"<details><summary>{table.title}</summary>{content}</details>")
        elif is_routes:
            yield f"<h2>{table.title}</h2>{content}"
        else:
            small.append(f"<div><h2>{table.title}</h2>{content}</div>")
    charts = [plots.loads(instance, checked)] if 0 < len(checked.routes) <= _MOST_BARS else []
    if isinstance(instance, LRP):
        charts.append(plots.depots(instance, checked))
    if isinstance(instance, PRP):
        charts += [] if makes_nothing(instance) else [plots.production(instance, outcome.result)]
        charts += [plots.stocks(instance, checked, at_plant=at_plant) for at_plant in (True, False)]
    small += [f"<div class=charts>{_svg(chart)}</div>" for chart in charts]
    yield f"<div class=beside>{''.join(small)}</div><section id=folded>{''.join(folded)}</section>"


def _handouts(instance: Instance, checked: Check) -> Iterator[str]:
    ids = {id(route): at for at, route in enumerate(checked.routes)}
    rows = 0
    if checked.routes:
        yield "<h2 class=on-screen>Drivers' pages</h2>"
    for handout in handouts(instance, checked):
        rows += sum(len(trip.stops.rows) for trip in handout.trips)
        if rows > markup.MOST_ROWS:
            yield f"<p>The pages end here, at {markup.MOST_ROWS:,} rows; the workbook has all stops.</p>"
            return
        yield f"<article class=handout><header><h3>{cell(handout.title)}</h3>"
        yield f"<span class=soft>{cell(instance.name)}</span></header>"
        yield markup.facts(handout.facts)
        for route, heading, loading, stops in handout.trips:
            yield f"<div class={'later' if route.trip > 1 else 'first'}>"
            yield f"<h4 id=route-{ids[id(route)]}>{cell(heading)}</h4>"
            if loading.rows:
                yield f"<div class=loading>{markup.table(loading)}</div>"
            yield f"<div class=stops>{markup.table(stops)}</div></div>"
        yield "</article>\n"


def _solver_details(outcome: Outcome) -> Iterator[str]:
    result = outcome.result
    told = {"Instance", "Problem", "Cost", "Distance", "Hours", "Vehicles", "Left out"}
    yield "<h2>Solver details</h2>"
    yield markup.facts((str(label), value) for label, value in tables.overview(outcome).rows if label not in told)
    yield from (f"<p class=soft>{text(note)}</p>" for note in outcome.notes)
    stages: Table = tables.stages(result)
    chart = _svg(plots.progress(result)) if len({moment[1:] for moment in result.history}) > 1 else ""
    table = markup.table(stages) if len(stages.rows) > 1 else ""
    yield f'<div class="grid charts">{chart}{table}</div>'
