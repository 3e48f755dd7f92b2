"""The rules of a route. Each says how far a route breaks it, and what one more stop would add to the penalty."""
