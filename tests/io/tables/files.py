"""Writes tables as users' files, and reads them back."""

import openpyxl

import routebound as rb

SHOPS = [["name", "x", "y", "demand"], ["depot", 0, 0, None], ["Ash", 3, 4, 2], ["Birch", 6, 8, 3], ["Cedar", 0, 5, 4]]


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def read(folder, content, **options):
    """`content` is the text or the bytes of a CSV file, a workbook, or the rows of a workbook's sheets."""
    if isinstance(content, str | bytes):
        (path := folder / "orders.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    else:
        (workbook(content) if isinstance(content, dict) else content).save(path := folder / "orders.xlsx")
    return rb.read(path, **options)


def with_columns(rows=SHOPS, **columns):
    """The rows with further columns, in whose headings _ stands for a space."""
    added = [[name.replace("_", " "), *cells] for name, cells in columns.items()]
    return [[*row, *(column[at] for column in added)] for at, row in enumerate(rows)]


def said(instance):
    return " ".join(instance.notes)


def warned(instance):
    return " ".join(instance.warnings)
