"""The functions of `segments`, for kernels to call. Give them floats, as an integer would compile them again."""

from routebound.jit import inline
from routebound.numeric import segments

visit = inline(segments.visit)
merge_times = inline(segments.merge_times)
close_trip = inline(segments.close_trip)
stop_load = inline(segments.stop_load)
merge_loads = inline(segments.merge_loads)
