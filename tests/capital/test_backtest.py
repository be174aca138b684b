import pytest
from scipy import stats

import graphrisk as gr

ROWS = "".join(
    f"{year}-{month:02}-15,EF,{100 * month + year % 7}\n" for year in range(2020, 2025) for month in range(1, 13)
)


@pytest.fixture
def losses(write):
    return str(write("losses.csv", f"date,event_type,amount\n{ROWS}"))


def test_the_count_band_is_that_of_the_recorded_losses(losses):
    cell = gr.Cell("a", 14, gr.Exponential(600))
    test = gr.run(cell, engine="exact", losses={"file": losses, "collection_threshold": 100})["backtest"]
    assert test["count_band"] == stats.poisson(14 * cell.severity.sf(100)).ppf([0.025, 0.975]).tolist()
    assert (test["years_outside"], test["exceptions"], test["years_needed"]) == (0, 0, 2995)
    assert test["chance_of_missing_tenfold"] == pytest.approx(0.99**5)


def test_a_model_far_from_the_history_gets_a_warning(losses):
    results = gr.run(gr.Cell("a", 1, gr.Exponential(600)), engine="exact", losses=losses)
    assert results["backtest"]["exceptions"] == 5
    assert any("In 5 of 5 years" in warning for warning in results.warnings)


@pytest.mark.parametrize(("factor", "warned"), [("theft", True), ("error", False)])
def test_a_risk_that_is_fed_in_twice_gets_a_warning(losses, write, factor, warned):
    write("a.csv", f"process,factor,frequency,max_loss\ncash,{factor},2,5000\n")
    study = write(
        "study.yaml", "format: 1\nassessments: a.csv\nlosses: losses.csv\nbootstrap: 0\nfit: {families: gamma}"
    )
    assert any("count twice" in warning for warning in gr.run(study, engine="exact").warnings) == warned
