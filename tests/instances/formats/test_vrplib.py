import numpy as np
import pytest

from tests.instances.formats.samples import read_bytes


@pytest.mark.parametrize("layout", ["LOWER_ROW", "UPPER_ROW", "LOWER_DIAG_ROW", "UPPER_DIAG_ROW"])
def test_triangular_matrices_and_a_depot_that_is_not_first(tmp_path, layout):
    full = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    gap = "DIAG" not in layout
    values = full[np.tril_indices(4, -gap) if "LOWER" in layout else np.triu_indices(4, gap)]
    text = f"""DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}
        EDGE_WEIGHT_SECTION\n{" ".join(map(str, values))}\nDEMAND_SECTION\n1 5\n2 6\n3 0\n4 7\nDEPOT_SECTION\n3\n-1"""
    instance = read_bytes(tmp_path, text)
    assert instance.demands.ravel().tolist() == [5, 6, 7]
    assert instance.distances.tolist() == full[np.ix_([2, 0, 1, 3], [2, 0, 1, 3])].tolist()
