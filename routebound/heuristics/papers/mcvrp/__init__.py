"""The methods of El Fallahi, Prins and Wolfler Calvo (2008) for the MC-VRP."""
