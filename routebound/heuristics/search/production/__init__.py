"""The routing engine over periods: the PRP search chooses visit days, routes and quantities together."""
