import math

import pytest

from graphrisk.distributions.families import Exponential
from graphrisk.distributions.frequency import Poisson
from graphrisk.errors import InputError
from graphrisk.portfolio import Cell, Hit, Portfolio, Shock

LOSS = Exponential(100)
BANK = Portfolio(
    [
        Cell("typo", 4, LOSS, process="payments", factor="error", tags={"system": "core"}),
        Cell("skimming", 1, LOSS, factor="fraud", event_type="External fraud", business_line="Retail Banking"),
        Cell("outage", 2, LOSS, process="payments", tags={"system": "core"}),
    ],
    [Shock("flood", 0.5, [Hit("outage", 0.8, Exponential(1000)), Hit("typo", 0.1)])],
)


def test_a_number_is_a_poisson_rate():
    assert Cell("a", 4, LOSS).frequency == Poisson(4)


@pytest.mark.parametrize(
    ("tag", "groups"),
    [
        ("cell", {"typo": (0,), "skimming": (1,), "outage": (2,)}),
        ("process", {"payments": (0, 2), "skimming": (1,)}),
        ("event_type", {"EDPM": (0,), "EF": (1,), "unassigned": (2,)}),
        ("business_line", {"unassigned": (0, 2), "retail_banking": (1,)}),
        ("system", {"core": (0, 2), "unassigned": (1,)}),
    ],
)
def test_cells_are_grouped_by_any_tag(tag, groups):
    assert BANK.groups(tag) == groups


def test_a_cell_has_its_own_events_and_the_hits_on_it():
    def streams(cell):
        return [(BANK.streams[index].rate, BANK.streams[index].severity) for index in BANK.streams_of([cell])]

    assert streams(0) == [(4, LOSS), (0.05, LOSS)]
    assert streams(1) == [(1, LOSS)]
    assert streams(2) == [(2, LOSS), (0.4, Exponential(1000))]


def test_threshold_applies_to_hits_too_and_keeps_the_tags():
    counted = BANK.above(200)

    wanted = [(200 + mean) * math.exp(-200 / mean) for mean in (100, 100, 100, 1000, 100)]
    assert [stream.severity.expected_value() for stream in counted.streams] == pytest.approx(wanted)
    assert all(counted.groups(tag) == BANK.groups(tag) for tag in ("process", "event_type", "business_line", "system"))


@pytest.mark.parametrize("threshold", [None, 0])
def test_no_threshold_changes_nothing(threshold):
    assert BANK.above(threshold) == BANK


def test_repeated_ids_and_unknown_hits_are_reported_together():
    with pytest.raises(InputError) as caught:
        Portfolio([Cell("fraud", 1, LOSS)] * 2, [Shock("layoffs", 1, [Hit("fruad")])])

    repeated, unknown = caught.value.problems
    assert repeated.message == '2 cells have the id "fraud".'
    assert unknown.remedy == 'Did you mean "fraud"?'


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Portfolio([]), "no cells"),
        (lambda: Cell("a", -1, LOSS), "rate is -1"),
        (lambda: Cell("a", 1, 5000), "no severity"),
        (lambda: Cell("a", 1, LOSS, event_type="weather"), "no known event type"),
        (lambda: Hit("a", 1.5), "probability is 1.5"),
        (lambda: Shock("a", math.nan, []), "rate is nan"),
    ],
)
def test_bad_part_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()
