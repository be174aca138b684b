"""Seeded ways to spoil the stored samples, and what any reader owes its user then."""

import copy
import json

from graphrisk.errors import InputError
from graphrisk.reading.yaml import read_yaml
from tests.support.setting import ROOT

SAMPLES = ROOT / "tests" / "stored" / "format_1"
NUMBERS = ["nan", ".inf", "-1", "0", "1", "2", "0.5", "1e-320", "1e-90", "1e15", "1e99", "1e308", "1e999", "9" * 400]
TEXTS = ["", " ", "x", "true", "a.b", "1,500", "5%", "1/0", "2024-02-30", "支付", "\0", "x" * 300, "²", "error", ".."]
SHAPES = [None, [], {}, [[]], [None], ["1", "2"], {"x": "1"}, {"family": "gpd"}, {"family": ["gpd"]}, [{"id": "x"}]]
CELLS = [*NUMBERS, *TEXTS, '"', "a,b", "#DIV/0!", "Total", "31.12.9999", "1.1.1 99:99", "(5)", "EUR 5", "\r", "sep=;"]


def sample(name):
    """The content of a stored YAML file, in plain lists and mappings."""
    return json.loads(json.dumps(read_yaml(SAMPLES / name).data))


def paths(value, path=()):
    """The way to every part of a value. Of a long list, the first items stand for all."""
    parts = value.items() if isinstance(value, dict) else enumerate(value[:10]) if isinstance(value, list) else ()
    return [found for key, item in parts for found in ((*path, key), *paths(item, (*path, key)))]


def part(value, path):
    for key in path:
        value = value[key]
    return value


def changed(data, path, value):
    data = copy.deepcopy(data)
    part(data, path[:-1])[path[-1]] = value
    return data


def spoilt(data, path, rng, values=(*NUMBERS, *TEXTS, *SHAPES)):
    """A copy in which the part at `path` is replaced, removed, renamed, or taken from elsewhere in the file."""
    data, way = copy.deepcopy(data), rng.random()
    holder, key = part(data, path[:-1]), path[-1]
    if way < 0.1:
        del holder[key]
    elif way < 0.2 and isinstance(holder, dict):
        holder[rng.choice(NUMBERS + TEXTS)] = holder.pop(key)
    elif way < 0.3:
        holder[key] = copy.deepcopy(part(data, rng.choice(paths(data))))
    else:
        holder[key] = rng.choice(values)
    return data


def spoilt_table(content, rng):
    """A CSV file with some cells replaced, and now and then cut short."""
    rows = [line.split(",") for line in content.splitlines()[:6]]
    for _ in range(rng.randint(1, 3)):
        row = rng.choice(rows)
        row[rng.randrange(len(row))] = rng.choice(CELLS)
    text = "\n".join(map(",".join, rows))
    return text[: rng.randrange(len(text))] if rng.random() < 0.1 else text


def spoilt_bytes(content, rng):
    start = rng.randrange(len(content))
    return content[:start] + rng.randbytes(rng.randrange(4)) + content[start + rng.choice([0, 1, 20, len(content)]) :]


def problems_of(read, *arguments, **options):
    """What a reader refuses with; empty if it gives a result. Each problem must name a file and a remedy."""
    try:
        read(*arguments, **options)
    except InputError as error:
        assert error.problems and all(p.place.file and p.remedy for p in error.problems), str(error)
        return error.problems
    return ()
