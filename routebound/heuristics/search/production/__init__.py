"""The PRP search: simulated annealing on visits, routes and quantities. See docs/methods/production-search.md."""
