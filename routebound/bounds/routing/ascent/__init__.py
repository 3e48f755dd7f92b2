"""Dual ascent over q-routes: a bound and starting duals with no LP, for instances of any size."""
