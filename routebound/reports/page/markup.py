"""The pieces of HTML that the page is made of. Every text of the user's passes through `text`."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

from routebound.reports.cells import Cell, Names, Table, show
from routebound.reports.drawing import colour
from routebound.reports.terminal import harmless

MOST_ROWS = 20_000
_MEASURED_ROWS = 500
# In letters. A table takes the first of these style classes whose width it exceeds.
_PRINT_SIZES = {"wider": 135, "wide": 108, "snug": 86}
_LONGEST_WORD = 16
_LONGEST_UNWRAPPED = 12


def text(value: str) -> str:
    return escape(harmless(value))


def cell(value: Cell) -> str:
    """A name in a right-to-left script is set apart, or it would turn round what stands beside it."""
    if isinstance(value, Names):
        return text(value.separator).join(map(cell, value.names))
    shown = show(value)
    return text(shown) if shown.isascii() else f"<bdi>{text(shown)}</bdi>"


def badge(number: int) -> str:
    return f'<button class=badge style="background:{colour(number)}" aria-label="Route {number}">{number}</button>'


def facts(pairs: Iterable[tuple[str, Cell]], style: str = "facts") -> str:
    entries = "".join(f"<div><dt>{text(name)}</dt><dd>{cell(value)}</dd></div>" for name, value in pairs)
    return f"<dl class={style}>{entries}</dl>"


def table(content: Table) -> str:
    rows = content.rows[:MOST_ROWS]
    styles = _styles(content)
    body = "".join(f"<tr>{_cells('td', map(cell, row), styles)}</tr>\n" for row in rows)
    cut = f"<p>The first {MOST_ROWS:,} rows; the workbook has all.</p>" if len(content.rows) > MOST_ROWS else ""
    return _framed(content, f"<tbody>{body}</tbody>") + cut


def table_of_routes(content: Table, split: Collection[str]) -> str:
    """Each route's stops stand under its figures, and a click picks it."""
    column, at_number = content.header.index("Stops"), content.header.index("Route")
    figures = Table(content.title, content.header[:column], [row[:column] for row in content.rows])
    styles = _styles(figures)
    bodies = []
    for at, row in enumerate(content.rows):
        cells = list(map(cell, row[:column]))
        stops = row[column]
        assert isinstance(stops, Names)
        cells[at_number] = badge(int(row[at_number] or 0))
        listed = stops.separator.join(cell(name) + "&nbsp;◇" * (name in split) for name in stops.names)
        below = f'<tr><td></td><td class="soft long broken" colspan={column - 1}>{listed}</td></tr>'
        bodies.append(f"<tbody data-route={at}><tr>{_cells('td', cells, styles)}</tr>{below}</tbody>\n")
    return _framed(figures, "".join(bodies), "rounds")


def _styles(content: Table) -> list[str]:
    """Long texts wrap between words, and only very long words are broken."""

    def style(cells: list[str]) -> str:
        if any(len(word) > _LONGEST_WORD for text in cells for word in text.split()):
            return ' class="long broken"'
        return " class=long" if any(len(text) > _LONGEST_UNWRAPPED for text in cells) else ""

    return [
        " class=number" if right else style([show(row[at]) for row in content.rows])
        for at, right in enumerate(content.numeric)
    ]


def _cells(tag: str, values: Iterable[str], styles: Sequence[str]) -> str:
    return "".join(f"<{tag}{style}>{value}</{tag}>" for value, style in zip(values, styles, strict=True))


def _framed(content: Table, body: str, style: str = "") -> str:
    styles = _styles(content)
    # Roughly its least width in letters, to choose a size of print at which it fits the paper.
    letters = 0
    columns = zip(content.header, *content.rows[:_MEASURED_ROWS], strict=True)
    for kind, (heading, *cells) in zip(styles, columns, strict=True):
        unbroken = [part for value in cells for part in (show(value).split() if "long" in kind else [show(value)])]
        letters += 1 + max(*map(len, heading.split()), min(_LONGEST_WORD, max(map(len, unbroken), default=0)))
    size = next((f" {name}" for name, width in _PRINT_SIZES.items() if letters > width), "")
    head = f"<thead><tr>{_cells('th', map(cell, content.header), styles)}</tr></thead>"
    return f'<div class="scroll{size} {style}"><table>{head}{body}</table></div>'
