"""Pyomo formulations of the MC-VRP and the LRP."""
