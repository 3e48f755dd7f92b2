"""The bridge from Pyomo models and sparse arrays to HiGHS."""
