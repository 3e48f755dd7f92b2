"""Models and bounds for the MC-VRP and the LRP."""
