import runpy

import pytest

from tests.support.setting import EXAMPLES


def test_the_experiments_show_the_findings_of_alvarez_2001():
    found = runpy.run_path(str(EXAMPLES / "alvarez" / "experiments.py"))
    assert found["clean"] == pytest.approx(34.1, rel=0.2)  # Table 7, from 100,000 losses.
    assert found["mixed"] > 1.3 * found["clean"]
    assert found["split"] < 0.8 * found["whole"]
    assert found["share"] > 0.95  # Table 5 has 97.9%.
    assert found["taln"] == pytest.approx(found["true"], rel=0.3)
    assert found["weibull"] < found["true"] / 3
