"""Summaries, plots, pages and spreadsheets of a result."""
