"""Our own search, and what its engines for routing and for production share."""
