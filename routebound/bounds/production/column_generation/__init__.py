"""A bound for short routes: column generation over the routes of each period, with the slices that they bring."""
