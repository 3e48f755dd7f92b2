"""Proves tiny routing instances by dynamic programming over the subsets of their orders, which are bit masks."""

# The work triples with each order. Up to the first size it is quicker than any other proof; up to the second it is
# worth a try when the other bounds have left a gap.
MOST_ORDERS = 12
MOST_ORDERS_AFTER_LADDER = 16
