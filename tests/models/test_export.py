import pytest

import routebound as rb
from tests.support import optimum, tiny_lrp


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum_in_another_solver_run(tmp_path, suffix):
    import highspy

    instance = tiny_lrp(3)
    rb.models.write(rb.models.build(instance), tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum(instance))
