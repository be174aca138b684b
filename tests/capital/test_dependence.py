import numpy as np
import pytest
from scipy import stats

import graphrisk as gr
from graphrisk.engines.exact import Exact
from graphrisk.engines.joint import Joint
from graphrisk.engines.simulation import Simulation
from tests.support.setting import refused

CELLS = [
    gr.Cell("a", 4, gr.Lognormal(2, 0.9), event_type="IF", tags={"system": "core"}),
    gr.Cell("b", gr.NegativeBinomial(2, 3), gr.Lognormal(3, 0.8), event_type="EPWS", tags={"system": "core"}),
    gr.Cell("c", 3000, gr.Exponential(0.01), event_type="EDPM"),
    gr.Cell("d", 1, gr.Exponential(20), event_type="EF"),
]
HITS = [gr.Hit("a", 0.8, gr.Exponential(60)), gr.Hit("b", 0.6), *(gr.Hit(id, 0.9, gr.Exponential(25)) for id in "cd")]
SHOCKED = gr.Portfolio(CELLS, [gr.Shock("s", 0.7, HITS)])


def test_a_shock_hits_by_tag_as_by_id():
    def total(*hits):
        return gr.run(CELLS, engine="exact", shocks=[{"id": "s", "frequency": 2, "hits": list(hits)}])["total"]

    assert total({"tags": {"system": "core"}, "probability": 0.5}) == total(
        *({"cell": id, "probability": 0.5} for id in "ab")
    )
    assert 'Did you mean "core"' in refused(total, {"tags": {"system": "cor"}})


def test_the_joint_distribution_sums_to_the_one_dimensional_and_the_simulated_total():
    engine, step = Exact(SHOCKED), 4.5
    masses = Joint(engine.transforms, [(0,), (1,), (2, 3)], [step] * 3, 200).masses()
    summed = np.bincount(np.indices(masses.shape).sum(axis=0).ravel(), masses.ravel())[:100].cumsum()
    var = np.interp([0.5, 0.9], summed, (np.arange(100) + 0.5) * step)
    assert var == pytest.approx(list(engine.total([0.5, 0.9]).value_at_risk.values()), rel=2e-3)
    assert var == pytest.approx(list(Simulation(SHOCKED, 50_000).total([0.5, 0.9]).value_at_risk.values()), rel=0.015)


def test_joint_exceedance_agrees_with_counting_simulated_years():
    joint = gr.run(SHOCKED, engine="exact", joint={"by": "cell", "groups": list("abcd"), "level": 0.95})["joint"]
    simulation = Simulation(SHOCKED, 100_000)
    bad = {id: simulation.yearly_losses((n,)) > joint["var"][id] for n, id in enumerate("abcd")}
    assert len(joint["exceedance"]) == 7
    for entry in joint["exceedance"]:
        counted = np.all([bad[id] for id in entry["groups"]], axis=0).mean()
        assert abs(entry["probability"] - counted) < 4 * (counted / 100_000) ** 0.5 + entry["error"]
        assert entry["error"] < 0.1 * entry["probability"]


def test_independent_groups_multiply():
    found = gr.run(CELLS, engine="exact", joint={"groups": ["IF", "EPWS", "EDPM"]})["joint"]["exceedance"]
    for entry in found:
        assert abs(entry["probability"] - entry["if_independent"]) <= entry["error"]


def test_a_grid_that_will_not_fit_is_refused():
    assert "GB" in refused(gr.run, CELLS, joint={"groups": ["IF", "EPWS", "EDPM", "EF"], "points": 1024})


def coupled(cells=CELLS, **copula):
    return gr.run(cells, engine="exact", years=100_000, levels=[0.99], copula=copula)


def test_a_copula_reaches_from_independence_to_the_sum_of_var():
    for correlation, bound in ((0, "diversified"), (1, "gross")):
        results = coupled(CELLS[:2], correlation=correlation)
        total = results["copula"]["total"]
        assert abs(total["var"]["0.99"] - results["lda"][bound]["var"]["0.99"]) < 2 * total["error"]["var"]["0.99"]


@pytest.mark.parametrize("freedom", [None, 3])
def test_copulas_agree_with_scipy(freedom):
    # With exactly one loss a year, the yearly loss is the severity itself.
    cells = [gr.Cell(kind, gr.Binomial(1, 1), gr.Exponential(1), event_type=kind) for kind in ("IF", "EF", "DPA")]
    matrix, df = [[1, 0.6, -0.2], [0.6, 1, 0.1], [-0.2, 0.1, 1]], freedom or 1e9
    draws = stats.multivariate_t(shape=matrix, df=df, seed=1).rvs(200_000)
    family = "student-t" if freedom else "gaussian"
    found = coupled(cells, family=family, degrees_of_freedom=freedom, groups=["IF", "EF", "DPA"], correlation=matrix)
    expected = np.quantile(-np.log(stats.t.sf(draws, df)).sum(axis=1), 0.99)
    assert found["copula"]["total"]["var"]["0.99"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "negative eigenvalue"),
        ([[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]], "symmetric"),
        ([[1, 0, 0], [0, 0.5, 0], [0, 0, 1]], "diagonal"),
        ([[1, 0], [0, 1]], "not 3 by 3"),
        (1.2, "between -1 and 1"),
    ],
)
def test_what_is_no_correlation_matrix_is_refused(matrix, message):
    assert message in refused(coupled, groups=["IF", "EPWS", "EF"], correlation=matrix)
