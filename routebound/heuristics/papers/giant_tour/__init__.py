"""Giant tours and local search: what the MC-VRP and LRP papers have in common."""
