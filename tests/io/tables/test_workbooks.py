import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

import routebound as rb
from routebound.io.tables.spreadsheets import workbook_bytes
from tests.io.tables.files import SHOPS, read, said, warned, workbook

OFFICE = "urn:oasis:names:tc:opendocument:xmlns"


def test_hidden_rows_are_planned_with_a_warning_or_skipped(tmp_path):
    book = workbook({"orders": SHOPS})
    book.active.row_dimensions[4].hidden = True
    assert "hidden rows were planned like the others (row 4)" in warned(read(tmp_path, book, capacity=9))
    instance = read(tmp_path, book, capacity=9, skip_hidden=True)
    assert (instance.customers, instance.warnings) == (("Ash", "Cedar"), ())


def test_a_merged_cell_speaks_for_each_of_its_rows_but_is_not_ordered_twice(tmp_path):
    rows = [
        ["name", "x", "y", "note", "demand"],
        ["depot", 0, 0],
        ["Ash", 1, 1, "a", 4],
        [None, None, None, "b"],
        ["Elm", 2, 2, "c", 1],
    ]
    book = workbook({"orders": rows})
    for cells in ("A3:A4", "B3:B4", "C3:C4", "E3:E4"):
        book.active.merge_cells(cells)
    instance = read(tmp_path, book, capacity=9)
    assert (instance.demands.tolist(), instance.details["note"]) == ([[4], [1]], ("a; b", "c"))
    assert "Merged cells" in said(instance)


def with_results(rows, results):
    """A workbook whose formulas have these stored results, and which asks to be computed on opening."""
    source, target, stored = io.BytesIO(), io.BytesIO(), iter(results)
    workbook({"orders": rows}).save(source)
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            first, *parts = (
                old.read(name).decode().replace("<v></v>", "<v />").replace("<v/>", "<v />").split("</f><v />")
            )
            new.writestr(name, first + "".join(f"</f><v>{next(stored)}</v>{part}" for part in parts))
    return target.getvalue()


def test_formulas_that_all_hold_a_placeholder_are_refused(tmp_path):
    rows = [*SHOPS[:2], ["Ash", 1, 1, "=2*3"], ["Elm", 2, 2, "=1-1"]]
    assert read(tmp_path, with_results(rows, [6, 0]), capacity=9).demands.tolist() == [[6], [0]]
    with pytest.raises(rb.InputError, match=r"row 3, column D .*open the file in a spreadsheet program and save it"):
        read(tmp_path, with_results(rows, [0, 0]), capacity=9)


def test_names_stay_as_shown_and_a_formula_is_an_error_only_where_it_is_read(tmp_path):
    book = workbook(
        {"Orders": [["Week 12"], [], ["name", "x", "y", "ice", "dry"], ["Depot", 0, 0], [7, "1.5", 2, " 3 ", "=2*3"]]}
    )
    book.active["A5"].number_format = "000"
    with pytest.raises(rb.InputError, match=r"sheet 'Orders', row 5, column E \(dry\): 'formula in E5 with no saved"):
        read(tmp_path, book, capacity={"ice": 5, "dry": 5})
    instance = read(tmp_path, book, capacity={"ice": 5})
    assert (instance.customers, instance.demands.tolist(), instance.coordinates[1, 0]) == (("007",), [[3]], 1.5)
    assert "'dry' is not used" in warned(instance)


def ods(rows, hidden=(), repeats=1):
    def cell(value):
        if value == "#REF!":
            return '<table:table-cell calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell>'
        kind = 'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value or 0}"'
        return f"<table:table-cell office:{kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(
        f'<table:table-row table:visibility="{"filter" if at in hidden else "visible"}" '
        f'table:number-rows-repeated="{repeats}">{"".join(map(cell, row))}</table:table-row>'
        for at, row in enumerate(rows)
    )
    spaces = " ".join(f'xmlns:{name}="{OFFICE}:{name}:1.0"' for name in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Day">{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


def test_an_ods_file_is_read_with_its_hidden_rows_and_errors(tmp_path):
    assert read(tmp_path, ods(SHOPS, hidden=[3]), capacity=9, skip_hidden=True).demands.tolist() == [[2], [4]]
    with pytest.raises(rb.InputError, match="'#REF!' is not a number"):
        read(tmp_path, ods([*SHOPS, ["Elm", 1, 1, "#REF!"]]), capacity=9)


def test_a_small_file_that_repeats_its_rows_past_the_limit_is_refused(tmp_path):
    with pytest.raises(rb.InputError, match="more than 30,000,000 cells"):
        read(tmp_path, ods(SHOPS, repeats=10**8), capacity=9)


@pytest.mark.parametrize(
    "data", [workbook_bytes({"customers": [["name"]]})[:900], b"\xd0\xcf\x11\xe0" + bytes(900)], ids=["xlsx", "xls"]
)
def test_a_damaged_workbook_gets_a_clear_error(tmp_path, data):
    with pytest.raises(rb.InputError, match="not a readable"):
        read(tmp_path, data)


def test_a_workbook_holds_any_float():
    numbers = [0.1 + 0.2, 1 / 3, 2.2250738585072014e-308, 123456789.12345679, 1e15]
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"numbers": [numbers]}))).active
    assert list(next(sheet.values)) == numbers


def test_an_xls_file_keeps_its_text_times_and_merged_cells():
    instance = rb.read(Path(__file__).with_name("orders.xls"), speed=50)
    assert (instance.customers, instance.demands.ravel().tolist()) == (("007", "Müller"), [2.5, 7])
    assert instance.windows[1:].tolist() == [[510, 720], [540, 1020]]
    assert instance.capacities.tolist() == [9]
