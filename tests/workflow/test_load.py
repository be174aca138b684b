import json

import pytest

from graphrisk.errors import InputError
from graphrisk.workflow.load import read_workflow

BROKEN = """\
format: 1
id: payments
volume: -5
nodes:
  receive: {kind: start}
  capture:
    risks:
      - {factor: eror, per_visit: 0.002}
      - {factor: fraud, per_visit: 1.5}
  check: {kind: control, detect: {error: 0.9}}
  forgotten: {}
  done: {kind: end}
  done: {kind: end}
edges:
  - {from: receive, to: capture}
  - {from: capture, to: check}
  - {from: check, to: capture, probability: 0.05}
  - {from: check, to: done, probability: 0.9}
  - {from: forgotten, to: dne}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "payments.yaml"


def problems_in(path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read_workflow(path)
    return caught.value.problems


def sketch(edges, **fields):
    """A workflow from ``a>b a>c:0.5``. A node's name gives its kind, less any digit; other names are tasks."""
    links = [word.replace(":", ">").split(">") for word in edges.split()]
    kinds = {node: node.rstrip("12") for link in links for node in link[:2]}
    nodes = {node: {"kind": k if k in ("start", "fork", "join", "end") else "task"} for node, k in kinds.items()}
    for node, more in fields.items():
        nodes[node] |= more
    listed = [dict(zip(("from", "to", "probability"), link, strict=False)) for link in links]
    return json.dumps({"format": 1, "id": "sketch", "nodes": nodes, "edges": listed})


def test_every_problem_is_listed_at_once_with_file_and_line(path):
    problems = problems_in(path, BROKEN)

    wanted = {
        3: "volume is",
        8: 'Did you mean "error"?',
        9: "per_visit is",
        10: 'Did you mean "detects"?',
        11: '"forgotten" cannot be reached',
        13: "here and on line 12",
        17: "add up to 0.95, not 1",
        19: 'Did you mean "done"?',
    }
    assert [problem.place.line for problem in problems] == list(wanted)
    for problem, (line, words) in zip(problems, wanted.items(), strict=True):
        assert str(problem).startswith(f"{path}:{line}: ")
        assert words in str(problem)
        assert problem.remedy


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ("a>end", "no node is the start"),
        ("start1>end start2>end", '"start2" is a second start'),
        ("start>a", 'no edge leaves "a"'),
        ("start>end1 end1>end2", 'an edge leaves "end1"'),
        ("start>end1 start>end2", "have no share"),
        ("start>a a>b b>a", 'the loop through "a" and "b" has no way out'),
        ("start>a a>a:1 a>end:0", 'the loop through "a" has no way out'),
        ("start>fork fork>end1:0.5 fork>end2:0.5", 'the fork "fork" have probabilities'),
        ("start>join join>end", "with no fork before it"),
        ("start>fork fork>a fork>b a>c b>c c>end", 'meet at "c", which is not its join'),
        ("start>fork fork>a fork>b a>join b>end join>end", 'one can stop at "end"'),
        ("start>fork fork>a fork>b a>join1 b>join2 join1>end join2>end", "different joins: join1 and join2"),
        ("start>fork:0.5 start>a:0.5 fork>a fork>b a>end b>end", "from inside and from outside"),
        ("start>c c>fork fork>a fork>b a>c:0.5 a>join:0.5 b>join join>end", "from inside and from outside"),
        ("start>fork1:0.5 start>fork2:0.5 fork1>a fork2>b a>join b>join join>end", "share the join"),
    ],
)
def test_broken_structure_is_refused_with_the_nodes_named(path, edges, words):
    assert words in " ".join(problem.message for problem in problems_in(path, sketch(edges)))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"detects": {"error": 0.5}}, "only a control catches"),
        ({"risks": [{"factor": "error"}, {"factor": "Errors"}]}, "two risks have the factor error"),
        ({"risks": [{"factor": "error", "per_visit": 0.1, "frequency": 1}]}, "both per_visit and frequency"),
        ({"risks": [{"factor": "error", "per_visit": 0.1}]}, "has no volume"),
        ({"risks": [{"factor": "error", "frequency": -1}]}, "rate is -1"),
        ({"risks": [{"factor": "error", "frequency": "hihg"}]}, "no known frequency class"),
        ({"risks": [{"factor": "error", "max_loss": "inf"}]}, "not a finite number"),
    ],
)
def test_bad_node_is_refused(path, fields, words):
    (problem,) = problems_in(path, sketch("start>a a>end", a=fields))

    assert words in problem.message


@pytest.mark.parametrize("text", ["", "just words", "[1, 2]", "nodes: [a]\nedges: 3", "format: 2"])
def test_a_file_that_is_no_workflow_is_refused_by_name(path, text):
    assert {problem.place.file for problem in problems_in(path, text)} == {str(path)}


def test_nodes_may_be_called_007_and_no(path):
    path.write_text(
        "format: 1\nid: 2024\nvolume: 1e6\nnodes: {007: {kind: start}, NO: {kind: end}}\nedges: [{from: 007, to: NO}]",
        encoding="utf-8",
    )
    workflow = read_workflow(path)

    assert (workflow.id, workflow.volume, list(workflow.nodes)) == ("2024", 1e6, ["007", "NO"])


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('"to": "a"}', '"to": "aa"}', 'Did you mean "a"?'),
        ('{"from": "start", "to": "a"}', '{"from": "start", "to": "end"}', 'Nor can "b" and "c" after it'),
        ('{"error": 0.6}', "{error: 0,6}", "without commas"),
        ('{"error": 0.6}', "{error: 60}", "if you mean 60%"),
        ('{"error": 0.6}', "{error:0.6}", "a space after each colon"),
    ],
)
def test_one_slip_is_one_problem(path, right, wrong, words):
    text = sketch("start>a a>b b>c c>a:0.1 c>end:0.9", c={"kind": "control", "detects": {"error": 0.6}})
    (problem,) = problems_in(path, text.replace(right, wrong).replace('"detects"', '\n"detects"'))
    assert words in str(problem)
