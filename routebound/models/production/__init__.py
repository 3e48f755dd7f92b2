"""Pyomo formulations of the PRP."""
