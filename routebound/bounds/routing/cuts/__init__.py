"""Capacity, depot and subset-row cuts, which several rungs share."""
