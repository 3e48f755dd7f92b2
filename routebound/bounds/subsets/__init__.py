"""Proves tiny routing instances by dynamic programming over the subsets of their orders, which are bit masks."""

# The work triples with each order.
MOST_ORDERS = 12
