"""Instances as planners' tables: a workbook, CSV files, dicts or data frames."""
