"""Capacity, depot and subset-row cuts, which several bounding methods share."""
