"""The memetic algorithm of Rodrigues, Santos and Almada-Lobo (2023) for the PRP."""
