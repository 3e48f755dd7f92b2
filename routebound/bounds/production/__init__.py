"""Lower bounds and proofs for the PRP. `ladder` has the table of methods."""
