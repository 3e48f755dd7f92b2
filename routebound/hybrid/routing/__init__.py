"""`search` for the MC-VRP and the LRP."""
