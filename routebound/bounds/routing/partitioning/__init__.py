"""The top rung: set partitioning over a given pool of routes."""
