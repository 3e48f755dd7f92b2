"""`python -m routebound`."""

from routebound.cli import main

main()
