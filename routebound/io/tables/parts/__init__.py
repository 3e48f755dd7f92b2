"""The parts of an instance, each from the tables that give it."""
