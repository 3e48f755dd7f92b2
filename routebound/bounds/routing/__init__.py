"""The ladder of bounds for the MC-VRP and the LRP, rung by rung."""
