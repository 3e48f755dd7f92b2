"""A rung for large instances: dual ascent over q-routes."""
