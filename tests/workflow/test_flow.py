import copy
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphrisk.reading.yaml import parse_yaml
from graphrisk.workflow.flow import solve_flow
from graphrisk.workflow.load import workflow_from
from tests.support.oracles import walk_cases

PAYMENTS = """
format: 1
id: payments
volume: 50000
nodes:
  receive: {kind: start}
  capture: {risks: [{factor: error, per_visit: 0.002, max_loss: 250000}]}
  check: {kind: control, detects: {error: 0.9}, risks: [{factor: error, per_visit: 0.0001}]}
  split: {kind: fork}
  screening: {kind: control, detects: {fraud: 0.6}}
  funds: {risks: [{factor: system_failure, frequency: medium}, {factor: fraud, frequency: 2}, {factor: theft}]}
  merge: {kind: join}
  reconcile: {kind: control, detects: {error: 0.5, fraud: 0.7}}
  done: {kind: end}
edges:
  - {from: receive, to: capture}
  - {from: capture, to: check}
  - {from: check, to: capture, probability: 0.05}
  - {from: check, to: split, probability: 0.95}
  - {from: split, to: screening}
  - {from: split, to: funds}
  - {from: screening, to: merge}
  - {from: funds, to: merge}
  - {from: merge, to: reconcile, probability: 0.3}
  - {from: merge, to: done, probability: 0.7}
  - {from: reconcile, to: done}
"""


def flow_of(content):
    text = content if isinstance(content, str) else json.dumps(content)
    return solve_flow(workflow_from(parse_yaml(text, "made-up.yaml")))


def random_workflow(seed):
    """Sequences, choices, loops and forks nested three deep. The last fork may run each branch to an end."""
    rng, nodes, edges = np.random.default_rng(seed), {}, []

    def node(kind, **fields):
        nodes[name := f"n{len(nodes)}"] = {"kind": kind, "risks": [{"factor": "error", "per_visit": 1e-3}], **fields}
        return name

    def link(source, target, **fields):
        edges.append({"from": source, "to": target, **fields})

    def block(depth):
        if depth == 0:
            step = node("control", detects={"error": rng.uniform(0.05, 0.4)}) if rng.random() < 0.5 else node("task")
            return step, step
        shape, share = rng.choice(["sequence", "choice", "loop", "fork", "fork"]), rng.uniform(0.2, 0.5)
        (first, first_out), (second, second_out) = block(depth - 1), block(rng.integers(depth))
        if shape == "sequence":
            link(first_out, second)
            return first, second_out
        if shape == "loop":
            link(first_out, first, probability=share)
            link(first_out, second, probability=1 - share)
            return first, second_out
        entry, out = (node("fork"), node("join")) if shape == "fork" else (node("decision"), node("task"))
        for target, source, chance in ((first, first_out, share), (second, second_out, 1 - share)):
            link(entry, target, **({} if shape == "fork" else {"probability": chance}))
            link(source, out)
        if shape == "fork" and rng.random() < 0.3:
            link(entry, out)
        return entry, out

    first, last = block(3)
    link(node("start"), first)
    if rng.random() < 0.5:
        link(last, fork := node("fork"))
        for entry, out in (block(1), block(1)):
            link(fork, entry)
            link(out, node("end"))
    else:
        link(last, control := node("control", detects={"error": 0.3}))
        link(control, node("end"))
    return {"format": 1, "id": "random", "volume": 1000, "nodes": nodes, "edges": edges}


def loss_rates(content):
    return np.array([node["loss_rate"]["error"] for node in flow_of(content).to_dict()["nodes"].values()])


@pytest.mark.parametrize("seed", range(16))
def test_flow_agrees_with_walking_cases_one_by_one(seed):
    content, cases = random_workflow(seed), 2500
    flow = flow_of(content)

    visits = np.array([flow.visits[node] for node in content["nodes"]])
    escaped = visits * [flow.escape(node, "error") for node in content["nodes"]]
    tables = walk_cases(content, "error", cases, np.random.default_rng(seed))
    for solved, walked in zip((visits, escaped), tables, strict=True):
        # 4.5 standard errors allow for about a thousand comparisons; where every case is alike, rounding is left.
        assert np.all(abs(solved - walked.mean(axis=0)) <= 4.5 * walked.std(axis=0) / math.sqrt(cases) + 1e-12)


@given(st.integers(0, 10**6), st.floats(0, 1), st.data())
def test_a_stronger_control_never_raises_a_loss(seed, gain, data):
    weaker = random_workflow(seed)
    stronger = copy.deepcopy(weaker)
    steps = [node for node in stronger["nodes"].values() if node["kind"] in ("task", "control", "decision")]
    step = data.draw(st.sampled_from(steps))
    misses = 1 - step.get("detects", {}).get("error", 0)
    step.update(kind="control", detects={"error": 1 - misses * (1 - gain)})

    assert np.all(loss_rates(stronger) <= loss_rates(weaker) + 1e-12)  # The rates are near 1, so this is rounding.


def test_rework_repeats_visits_and_a_join_is_passed_once():
    rework = 1 / 0.95
    once = dict.fromkeys(("receive", "split", "screening", "funds", "merge", "done"), 1)

    assert flow_of(PAYMENTS).visits == pytest.approx(once | {"capture": rework, "check": rework, "reconcile": 0.3})


def test_a_control_catches_its_own_failures_only_on_a_later_pass():
    flow = flow_of(PAYMENTS)

    own = 0.95 * (0.7 + 0.3 * 0.5) / (1 - 0.05 * 0.1)
    assert flow.escape("check", "error") == pytest.approx(own)
    assert flow.escape("capture", "error") == pytest.approx(0.1 * own)


def test_a_branch_control_sees_failures_from_before_the_fork_but_not_from_other_branches():
    flow = flow_of(PAYMENTS)

    after_join = 0.7 + 0.3 * 0.3
    assert flow.escape("capture", "fraud") == pytest.approx(0.4 * after_join)
    assert flow.escape("funds", "fraud") == pytest.approx(after_join)
    assert flow.escape("capture", "catastrophe") == 1


def test_only_a_chance_per_visit_is_thinned_by_controls():
    result = flow_of(PAYMENTS).to_dict()

    capture = 50_000 / 0.95 * 0.002 * 0.1 * 0.95 * 0.85 / 0.995
    assert result["nodes"]["capture"]["loss_rate"] == pytest.approx({"error": capture})
    assert result["nodes"]["funds"]["loss_rate"] == {"system_failure": 0.5, "fraud": 2, "theft": None}
    assert result["warnings"] == ['The theft risk at "funds" has no frequency yet: an assessment must fill it in.']
