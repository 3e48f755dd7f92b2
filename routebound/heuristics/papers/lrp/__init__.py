"""The memetic algorithm of Duhamel, Lacomme, Prins and Prodhon for the LRP."""
