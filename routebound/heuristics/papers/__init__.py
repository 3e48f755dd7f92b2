"""The three papers' methods, as they were published."""

# Costs that differ by less than this share are equal: the difference is rounding noise.
COST_NOISE = 1e-12
