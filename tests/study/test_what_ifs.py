from itertools import combinations

import pytest

import graphrisk as gr
from tests.support.setting import ENTER_RATE, EXAMPLES, TRANSFER, refused

STUDY = "format: 1\nworkflows: transfer.yaml\nnormalised_severity: {family: exponential, mean: 0.5}\nlevels: [0.999]\n"


@pytest.fixture
def study(write):
    def study(old="", new="", more="", folder="a"):
        write(f"{folder}/transfer.yaml", TRANSFER.replace(old, new))
        return write(f"{folder}/study.yaml", STUDY + more)

    return study


def total(path, **settings):
    results = gr.run(path, engine="exact", **settings)
    return results.expected_loss, results.value_at_risk()


def test_a_control_is_worth_what_its_absence_would_cost(study, command):
    found = command("controls", study("kind: control,", "kind: control, cost: 1000,"), "--json")
    control, (mean, var), (blind_mean, blind_var) = (
        found["controls"]["transfer.check"],
        total(study()),
        total(study("0.8}", "0}")),
    )
    assert control["expected_loss_saved"] == pytest.approx((100 - ENTER_RATE) * 500) == pytest.approx(blind_mean - mean)
    assert control["var_saved"]["0.999"] == pytest.approx(blind_var - var, rel=2e-3)
    assert control["net_value"] == pytest.approx(0.9 * (blind_mean - mean) + 0.1 * (blind_var - var) - 1000, rel=1e-3)
    assert found["uncontrolled_risks"] == ["transfer.send.error", "transfer.send.fraud"]
    assert "Fraud in Money transfer, at send" in gr.value_controls(study()).table("uncontrolled_risks").index
    assert gr.value_controls(study("{error: 0.8}", "{theft: 0.8}"))["idle_controls"] == ["transfer.check"]


def test_an_experienced_frequency_scales_with_its_escape(study):
    found = gr.value_controls(study("per_visit: 0.01", "frequency: 9"))["controls"]["transfer.check"]
    assert found["expected_loss_saved"] == pytest.approx(9 * 500 * (0.98 / 0.18 - 1))


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        ({"node": "check", "detects": {"error": 0.95}}, "0.8}", "0.95}"),
        (
            {"node": "check", "branches": {"enter": 0.3}},
            "0.1}\n  - {from: check, to: send, probability: 0.9",
            "0.3}\n  - {from: check, to: send, probability: 0.7",
        ),
        ({"node": "enter", "per_visit": 0.03}, "0.01", "0.03"),
        ({"factor": "fraud", "frequency": "high"}, "frequency: 0.1", "frequency: high"),
        ({"factor": "fraud", "loss_times": 2}, "90000", "180000"),
        ({"node": "send", "factor": "error", "max_loss": 50}, "6000", "50"),
    ],
)
def test_a_scenario_equals_editing_the_files(study, change, old, new):
    scenario = gr.run(study(), engine="exact", scenarios=[{"id": "s", "changes": {"process": "transfer"} | change}])[
        "scenarios"
    ]["s"]
    assert (scenario["expected_loss"], scenario["var"]["0.999"]) == pytest.approx(total(study(old, new)), rel=2e-4)


def test_volume_scales_every_rate(study):
    results = gr.run(
        study(), engine="exact", scenarios=[{"id": "s", "changes": {"process": "transfer", "volume": 18_000}}]
    )
    assert results["scenarios"]["s"]["expected_loss"] == pytest.approx(2 * results.expected_loss)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("{process: transfer, node: chek, detects: {error: 1}}", 'Did you mean "check"'),
        ("{process: transfer, node: check, branches: {enter: 1}}", "no way out"),
        ("{process: transfer}", "changes nothing"),
        ("{factor: theft, frequency: 1}", 'no risk has the factor "theft"'),
    ],
)
def test_a_bad_change_is_named_with_its_line(study, command, change, message):
    printed = command("check", study(more=f"scenarios:\n  - {{id: s, changes: [{change}]}}"), exits=2).err
    assert "study.yaml:6" in printed
    assert message in printed


def test_the_best_set_is_that_of_trying_every_set_by_hand(study):
    items = [
        {"id": "a", "cost": 3000, "changes": [{"process": "transfer", "node": "check", "detects": {"error": 0.99}}]},
        {"id": "b", "cost": 2000, "changes": [{"cell": "transfer.enter.error", "frequency_times": 0.1}]},
        {"id": "c", "cost": 4000, "changes": [{"factor": "fraud", "loss_times": 0.5}]},
        {"id": "d", "cost": 2500, "changes": [{"node": "send", "frequency_times": 0.5}]},
    ]
    sets = [s for size in range(1, 5) for s in combinations(items, size) if sum(item["cost"] for item in s) <= 7000]
    scenarios = [{"id": "".join(i["id"] for i in s), "changes": [c for i in s for c in i["changes"]]} for s in sets]
    results = gr.run(study(), engine="exact", scenarios=scenarios, controls={"improvements": items, "budget": 7000})
    burden = {
        id: 0.9 * f["expected_loss"] + 0.1 * f["var"]["0.999"] + sum(i["cost"] for i in items if i["id"] in id)
        for id, f in results["scenarios"].items()
    }
    assert "".join(results["best_set"]["ids"]) == min(burden, key=burden.get) == "bc"


def test_the_tornado_agrees_with_running_again(study):
    results = gr.run(study(), engine="exact")
    widest = results["tornado"][0]
    assert (widest["cell"], widest["input"]) == ("transfer.send.fraud", "max_loss")
    assert widest["higher"] == pytest.approx(total(study("90000", "180000"))[1] - results.value_at_risk(), rel=5e-3)


def test_a_comparison_blames_only_what_changed(study, command, tmp_path):
    cell = (
        "cells: "
        "[{id: suits, frequency: {family: binomial, trials: 3, probability: 0.2}, "
        "severity: {family: gpd, xi: 0.2, scale: 9000}}]"
    )
    before, after = study(), study("90000", "120000", cell, "b")
    command("run", before, "--engine", "exact")
    found = command("compare", tmp_path / "a/results/results.json", after, "--json", "--out", tmp_path / "out")
    assert found["change"] == pytest.approx(total(after)[1] - total(before)[1], rel=1e-3)
    assert list(found["by"]["factor"]["effects"]) == ["fraud", "unassigned"]
    assert abs(found["by"]["process"]["interaction"]) < 0.01 * found["change"]
    assert (found["shared_severity"], found["shocks_and_threshold"]) == (0, 0)
    assert (tmp_path / "out/compare.html").read_text().count("<svg") == 2


def test_a_new_shared_severity_is_a_step_of_its_own(study):
    found = gr.compare(study(), gr.load_study(study(), normalised_severity={"family": "exponential", "mean": 1}))
    assert found["shared_severity"] == pytest.approx(found["before"]["var"]["0.999"], rel=3e-4)
    assert found["by"]["process"]["effects"] == {}
    assert "one currency" in refused(gr.compare, *(gr.load_study(study(), currency=code) for code in ("EUR", "USD")))


def test_saved_results_hold_the_whole_model(demo_results):
    found = gr.compare(demo_results, EXAMPLES / "production_unit")
    assert found["before"]["var"]["0.999"] == pytest.approx(demo_results.value_at_risk(), rel=2e-4)
    assert (found["change"], found["by"]["process"]["effects"]) == (0, {})
