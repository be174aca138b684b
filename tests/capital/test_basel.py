import math

import pytest

import graphrisk as gr
from tests.support.setting import refused

CELL = gr.Cell("a", 1, gr.Lognormal(10, 1))


def basel(currency="EUR", unit=1, losses=None, **given):
    return gr.run(CELL, engine="exact", levels=[0.9], currency=currency, unit=unit, losses=losses, basel=given)["basel"]


def test_negative_years_are_left_out_of_the_bia_and_count_as_zero_in_the_tsa():
    found = basel(gross_income={"retail_banking": [100, 100, 100], "Trading and sales": [-300, -80, 200]})
    assert found["bia"] == pytest.approx(0.15 * (20 + 300) / 2)
    assert found["tsa"] == pytest.approx((0 + 0 + 12 + 36) / 3)
    assert basel(gross_income={"retail_banking": -5})["bia"] is None


def test_the_standardised_approach_by_hand():
    items = {
        "interest_income": [900, 100, 500],
        "interest_expense": [300, 400, 200],
        "interest_earning_assets": 16_000,
        "dividend_income": 40,
        "fee_income": [700, 800, 900],
        "fee_expense": [1000, 100, 100],
        "other_operating_expense": 50,
        "trading_book_pnl": [-300, 300, 0],
    }
    found = basel(unit=1e6, business_indicator=items, annual_losses=[999] + [20] * 10)["sa"]
    assert (found["ildc"], found["sc"], found["fc"], found["lc"]) == pytest.approx((360 + 40, 850, 200, 300))
    assert found["bic"] == pytest.approx(120 + 0.15 * 450)
    assert found["capital"] == pytest.approx(187.5 * math.log(math.e - 1 + 1.6**0.8))


@pytest.mark.parametrize(
    "given",
    [
        {"business_indicator": 9e8, "annual_losses": [1e9] * 10},
        {"business_indicator": 35e9, "annual_losses": [1e9] * 4},
        {"business_indicator": 35e9, "annual_losses": [1e9] * 10, "loss_multiplier": "no"},
    ],
)
def test_the_multiplier_is_one_where_the_rules_say_so(given):
    found = basel(**given)["sa"]
    assert (found["ilm"], found["capital"]) == (1, pytest.approx(5.37e9 if found["bi"] > 1e9 else 1.08e8))


def test_another_currency_needs_a_rate_or_thresholds():
    assert "euro_rate" in refused(basel, "JPY", business_indicator=1e12)
    assert basel("JPY", business_indicator=35e9 * 160, euro_rate=160)["sa"]["bic"] == pytest.approx(5.37e9 * 160)
    assert basel("CHF", business_indicator=30, thresholds=[10, 20])["sa"]["bic"] == pytest.approx(1.2 + 1.5 + 1.8)


def test_the_loss_component_comes_from_the_loss_file(write):
    rows = "".join(f"{year}-01-05,19999\n{year}-12-20,{100_000 * (year != 2020)}\n" for year in range(2018, 2024))
    file = write("losses.csv", f"date,amount\n{rows}2023-12-30,5\n")
    assert basel(losses=str(file), business_indicator=2e9)["sa"]["lc"] == pytest.approx(15 * 500_000 / 6)
