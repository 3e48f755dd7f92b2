"""How far a figure may pass its limit: for the checker, for solvers and for bounds.

Solvers forgive less than the checker, so that it accepts their plans. Bounds forgive more, so that they hold for every
plan that it accepts.
"""

# The checker. Sums of floats are not exact, so a load or a length may pass its limit by this share. So may a delivery
# fall short of its order, and a stock pass its limits by this share of its throughput.
TOLERANCE = 1e-9
# A time may be late by this many minutes more, since no share of minute 0 is any allowance.
TIME_TOLERANCE = 1e-6
# The least share of an order that counts as all of it, to within rounding.
SHORTEST_DELIVERY = 1 - TOLERANCE + 1e-15

# Factors on a limit. Solvers use half of the checker's tolerance, so that their own rounding errors cannot use it up.
SOLVER_SLACK = 1 + TOLERANCE / 2
# A plan can use the tolerance twice on a load: the deliveries are a little short, and the vehicle a little too full.
BOUND_SLACK = 1 + 2.001 * TOLERANCE
# The same for times, in minutes, on top of those factors.
SOLVER_MINUTES = TIME_TOLERANCE / 2
BOUND_MINUTES = 2 * TIME_TOLERANCE

# For lengths and times in a method that gives both a plan and its proof: only just more than the checker's.
EXACT_SLACK = 1 + 1.001 * TOLERANCE
EXACT_MINUTES = 1.001 * TIME_TOLERANCE

# In the PRP, as multiples of what the checker forgives. Solvers use their share only where it saves a decision.
SOLVER_SHARE = 0.95
BOUND_SHARE = 2.0

# Two sums that differ by less than this share are equal: a stock of 0.3 does cover 0.1 and 0.2.
ROUNDING_NOISE = 1e-12
# Taken off a quotient that is about to be rounded up, against its rounding errors. That only ever lowers a bound.
ROUNDING_MARGIN = 1e-7
