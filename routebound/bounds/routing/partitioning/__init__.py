"""Set partitioning over a given pool of routes."""
