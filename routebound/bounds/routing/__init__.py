"""Lower bounds and proofs for the MC-VRP and the LRP. `ladder` has the table of methods."""
