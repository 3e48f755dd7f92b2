"""Branch, cut and price over ng-routes. `branching` has the steps, and `master` the LP."""
