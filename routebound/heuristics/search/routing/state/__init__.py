"""What the engine knows, and what it is changing."""
