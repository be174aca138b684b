import math

import pytest

from graphrisk.errors import InputError
from graphrisk.taxonomy import BUSINESS_LINES, DEFAULT_TAXONOMY, EVENT_TYPES, Taxonomy, business_line, event_type


@pytest.mark.parametrize(("names", "look_up"), [(EVENT_TYPES, event_type), (BUSINESS_LINES, business_line)])
def test_every_code_and_full_name_leads_to_its_own_code(names, look_up):
    assert [look_up(code) for code in names] == [look_up(name.upper()) for name in names.values()] == list(names)


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("edpm", "EDPM"),
        ("Execution, Delivery & Process Management", "EDPM"),
        ("Business disruption and system failure", "BDSF"),
        ("ET1", "IF"),
        ("EL04", "CPBP"),
        ("2 - External Fraud", "EF"),
        ("Damage to physical assets (DPA)", "DPA"),
    ],
)
def test_event_types_are_known_by_their_usual_spellings(label, code):
    assert event_type(label) == code


@pytest.mark.parametrize(
    ("label", "line"),
    [
        ("Trading & Sales", "trading_and_sales"),
        ("Payments and Settlements", "payment_and_settlement"),
        ("BL3", "retail_banking"),
        ("RB", "retail_banking"),
        ("RBr", "retail_brokerage"),
    ],
)
def test_business_lines_are_known_by_their_usual_spellings(label, line):
    assert business_line(label) == line


@pytest.mark.parametrize("label", ["", "fraud", "8"])
def test_an_event_type_is_never_guessed(label):
    with pytest.raises(InputError, match="no known event type"):
        event_type(label)


def test_factors_ignore_case_spaces_and_plurals_but_not_typos():
    assert DEFAULT_TAXONOMY.factor("System Failures") == "system_failure"
    with pytest.raises(InputError, match='Did you mean "fraud"'):
        DEFAULT_TAXONOMY.factor("fruad")


@pytest.mark.parametrize(("label", "rate"), [("medium", 0.5), ("Very High", math.sqrt(12 * 52)), ("never", 0)])
def test_a_frequency_class_stands_for_the_geometric_mean_of_its_bounds(label, rate):
    assert DEFAULT_TAXONOMY.rate(label) == pytest.approx(rate)


def test_own_factors_and_classes_replace_the_defaults():
    own = Taxonomy({"cyber_attack": "EF"}, {"often": (4, 25)})

    assert (own.factor("Cyber attack"), own.rate("Often")) == ("cyber_attack", 10)
    with pytest.raises(InputError, match="no known frequency class"):
        own.rate("medium")
