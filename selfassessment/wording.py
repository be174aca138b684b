"""The texts that assessors read: the shipped ones, with a bank's own laid over them."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from graphrisk.errors import Problem, raise_if_any, suggest
from graphrisk.formatting import number
from graphrisk.reading.roles import header_key
from graphrisk.reading.yaml import Document, read_yaml
from graphrisk.taxonomy import Taxonomy, spelling_key

TEMPLATE = Path(__file__).with_name("wording.yaml")
HEADINGS = (
    "process",
    "step",
    "factor",
    "covers",
    "last_round",
    "frequency",
    "min_loss",
    "max_loss",
    "comment",
    "sent_back",
)
_FIELD = re.compile(r"\{(\w+)\}")


@cache
def shipped() -> dict[str, Any]:
    """The English texts."""
    return dict(read_yaml(TEMPLATE).data)


def fill(text: str, **values: object) -> str:
    """`text` with its {fields} filled in. Unlike str.format, this runs nothing that a template names."""
    return _FIELD.sub(lambda field: str(values.get(field[1], field[0])), text)


def wording_for(taxonomy: Taxonomy, own: Path | None = None) -> dict[str, Any]:
    """All texts, with one for each of the study's classes and factors."""
    defaults, usual = shipped(), Taxonomy().frequency_classes
    ranked = sorted(taxonomy.frequency_classes.items(), key=lambda pair: -taxonomy.rate(pair[0]))
    texts: dict[str, Any] = defaults | {
        # A shipped situation describes a class only while its bounds are the usual ones.
        "situations": {
            name: defaults["situations"][name] if usual.get(name) == tuple(bounds) else _situation(taxonomy.rate(name))
            for name, bounds in ranked
        },
        "factor_names": {name: defaults["factor_names"].get(name, name) for name in taxonomy.factors},
        "factor_explanations": {name: defaults["factor_explanations"].get(name, "") for name in taxonomy.factors},
    }
    document = read_yaml(own) if own else Document({})
    raise_if_any([*document.problems, *_problems(document, document.data, texts)])
    for key, value in document.data.items():
        texts[key] = texts[key] | value if isinstance(value, dict) else value
    distinct = {
        "headings": [header_key(texts[key]) for key in HEADINGS],
        "situations": [spelling_key(text) for text in texts["situations"].values()],
        "factor_names": [spelling_key(text) for text in texts["factor_names"].values()],
    }
    raise_if_any(
        Problem(f"two of the {what} read the same.", "Word them differently.", document.place(what))
        for what, keys in distinct.items()
        if len(set(keys)) < len(keys)
    )
    return texts


def _situation(rate: float) -> str:
    if not rate:
        return str(shipped()["situations"]["never"])
    often = rate >= 1
    count = number(rate if often else 1 / rate, 2).removesuffix(".0")
    return f"About {count} times a year" if often else f"About once in {count} annual closings"


def _problems(document: Document, given: Any, known: Any, *path: str) -> Iterator[Problem]:
    place = document.place(*path)
    if not isinstance(given, dict if isinstance(known, dict) else str):
        wanted = "`key: text` pairs" if isinstance(known, dict) else "a text, in quotes if it starts with a brace"
        yield Problem(f"{path[-1] if path else 'the file'} has the wrong form.", f"Give {wanted}.", place)
    elif isinstance(given, dict):
        for key, value in given.items():
            if key in known:
                yield from _problems(document, value, known[key], *path, key)
            else:
                yield Problem(f'unknown key "{key}".', suggest(key, known), document.place(*path, key))
    else:
        for field in set(_FIELD.findall(given)) - set(_FIELD.findall(known)):
            yield Problem(f"{{{field}}} is not filled in here.", suggest(field, _FIELD.findall(known)), place)
