"""Capital where means are infinite, rates are zero, or several features meet."""

import math

import numpy as np
import pytest

import graphrisk as gr

HEAVY = [gr.Cell("a", 2, gr.GPD(1.2, 10), event_type="IF"), gr.Cell("b", 3, gr.Exponential(10), event_type="EDPM")]
YEARS = 300_000


def test_a_haircut_leaves_the_net_mean_infinite_under_annual_terms():
    def net_mean(haircut):
        policy = {"id": "all", "annual_deductible": 5, "haircut": haircut}
        return gr.run(HEAVY, engine="exact", years=10_000, insurance=[policy])["insurance"]["net"]["expected_loss"]

    assert net_mean(0.5) is None
    assert 4 < net_mean(0) <= 5


def test_a_limited_policy_has_a_finite_recovery_under_an_infinite_mean():
    policy = {"id": "crime", "covers": {"cell": "a"}, "deductible": 20, "limit": 50, "haircut": 0.1}
    # The integral of the GPD's survival function from 20 to 70.
    layer = 50 * ((1 + 0.12 * 70) ** (1 / 6) - (1 + 0.12 * 20) ** (1 / 6))
    found = gr.run(HEAVY, engine="exact", insurance=[policy])["insurance"]
    assert found["expected_recovery"] == pytest.approx(0.9 * 2 * layer, rel=1e-6)


@pytest.mark.parametrize("annual", [{}, {"annual_deductible": 40, "annual_limit": 300}])
def test_threshold_shocks_and_insurance_together_agree_with_plain_numpy(annual):
    rng = np.random.default_rng(8)
    shocks = rng.poisson(0.5, YEARS)

    def recorded(counts, draw):
        year = np.repeat(np.arange(YEARS), counts)
        losses = draw(len(year))
        return year, losses * (losses > 25)

    year, a = recorded(rng.negative_binomial(2, 1 / 3, YEARS) + shocks, lambda n: rng.lognormal(3, 1.1, n))
    others = [
        recorded(rng.poisson(3, YEARS), lambda n: rng.exponential(30, n)),
        recorded(rng.binomial(shocks, 0.6), lambda n: rng.exponential(200, n)),
    ]
    gross = sum(np.bincount(*part, YEARS) for part in [(year, a), *others])
    owed = np.bincount(year, np.clip(a - 10, 0, 200), YEARS)
    paid = 0.8 * np.clip(owed - annual.get("annual_deductible", 0), 0, annual.get("annual_limit", math.inf))

    cells = [gr.Cell("a", gr.NegativeBinomial(4, 12), gr.Lognormal(3, 1.1)), gr.Cell("b", 3, gr.Exponential(30))]
    shock = gr.Shock("storm", 0.5, [gr.Hit("a"), gr.Hit("b", 0.6, gr.Exponential(200))])
    policy = {"id": "p", "covers": {"cell": "a"}, "deductible": 10, "limit": 200, "haircut": 0.2} | annual
    results = gr.run(gr.Portfolio(cells, [shock]), years=YEARS, levels=[0.5, 0.99], threshold=25, insurance=[policy])
    # Both tolerances are about four standard errors.
    for figures, years in ((results["total"], gross), (results["insurance"]["net"], gross - paid)):
        assert figures["expected_loss"] == pytest.approx(years.mean(), rel=0.01)
        assert list(figures["var"].values()) == pytest.approx(np.quantile(years, [0.5, 0.99]), rel=0.02)
    assert results["insurance"]["expected_recovery"] == pytest.approx(paid.mean(), rel=0.015)
    for level, parts in results["contributions"]["cell"].items():
        assert sum(part["euler_cvar"] for part in parts.values()) == pytest.approx(results["total"]["cvar"][level])


def test_joint_exceedance_at_an_atom_is_called_rough():
    cells = [gr.Cell(kind, 0.3, gr.Empirical([10, 10, 20]), event_type=kind) for kind in ("IF", "EF")]
    assert any("is rough" in text for text in gr.run(cells, engine="exact", joint={"groups": ["IF", "EF"]}).warnings)
    smooth = gr.run(HEAVY, engine="exact", joint={"groups": ["IF", "EDPM"]})
    assert not any("is rough" in text for text in smooth.warnings)


def test_a_process_without_capital_has_no_raroc_and_a_warning():
    cells = [gr.Cell("idle", 0, gr.Exponential(10)), gr.Cell("busy", 3, gr.Exponential(10))]
    results = gr.run(cells, engine="exact", raroc={"revenues": {"process": {"idle": 10, "busy": 40}}})
    assert results["raroc"]["process"]["0.999"]["idle"]["raroc"] is None
    assert any("RAROC is undefined" in text for text in results.warnings)


@pytest.mark.parametrize("engine", ["exact", "simulate"])
def test_a_bank_without_losses_or_income_needs_no_capital(engine):
    cells = [gr.Cell(kind, 0, gr.GPD(1.2, 10), event_type=kind) for kind in ("IF", "EDPM")]
    results = gr.run(
        cells,
        engine=engine,
        years=20_000,
        raroc={"people_revenue": 50},
        insurance=[{"id": "all"}],
        copula={"correlation": 0.5},
        basel={"gross_income": {"retail_banking": [-1, -2, 0]}, "business_indicator": 0},
    )
    assert results["insurance"]["expected_recovery"] == results["copula"]["total"]["var"]["0.999"] == 0
    assert (results["basel"]["bia"], results["basel"]["tsa"], results["basel"]["sa"]["capital"]) == (None, 0, 0)
    assert all(len(results.table(name)) for name in results.table_names())
