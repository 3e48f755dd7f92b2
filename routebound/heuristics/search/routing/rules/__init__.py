"""The rules of a route.

A rule's `reprice_` function records how far a route breaks it, and its `_price` functions say what one more stop would
add to the penalty.
"""
