"""Times the import of a log of 250,000 events, as CSV and as gzipped XES, and of a model with 5,000 elements."""

import gzip
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from graphrisk.importing.load import import_workflows

EVENTS, CASES, ACTIVITIES, BLOCKS = 250_000, 12_500, 40, 1250


def make_log() -> pd.DataFrame:
    """Each visit is a START and a COMPLETE."""
    rng, visits = np.random.default_rng(1), EVENTS // 2
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.cumsum(rng.integers(1, 250_000, size=EVENTS)), "ms")
    return pd.DataFrame(
        {
            "case": np.sort(rng.integers(CASES, size=visits)).repeat(2),
            "activity": [f"Step {number}" for number in rng.integers(ACTIVITIES, size=visits).repeat(2)],
            "lifecycle": ["start", "complete"] * visits,
            "timestamp": times.strftime("%Y-%m-%dT%H:%M:%S.%f+01:00"),
        }
    )


def as_xes(log: pd.DataFrame) -> str:
    events = (
        '<event><string key="concept:name" value="' + log["activity"] + '"/>'
        '<string key="lifecycle:transition" value="' + log["lifecycle"] + '"/>'
        '<string key="org:resource" value="clerk"/>'
        '<date key="time:timestamp" value="' + log["timestamp"] + '"/></event>\n'
    )
    return f"<log>{''.join('<trace>' + events.groupby(log['case']).agg(''.join) + '</trace>')}</log>"


def make_model() -> str:
    """A row of forks, each with two tasks and a join."""
    parts = []
    for n in range(BLOCKS):
        parts += [f'<parallelGateway id="{kind}{n}"/>' for kind in "fj"]
        parts += [f'<task id="{kind}{n}" name="Task {kind}{n}"/>' for kind in "ab"]
        flows = [(f"{source}{n}", f"{target}{n}") for source, target in ("fa", "fb", "aj", "bj")]
        flows += [(f"j{n - 1}", f"f{n}")] * (n > 0)
        parts += [f'<sequenceFlow sourceRef="{source}" targetRef="{target}"/>' for source, target in flows]
    return f"<definitions><process>{''.join(parts)}</process></definitions>"


def measure() -> Iterator[str]:
    log = make_log()
    files = {
        "log.csv": log.sample(frac=1, random_state=1).to_csv(index=False).encode(),
        "log.xes.gz": gzip.compress(as_xes(log).encode(), 1),
        "model.bpmn": make_model().encode(),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            (file := Path(folder) / name).write_bytes(content)
            start = time.perf_counter()
            import_workflows(file)
            yield f"Import of {name}: {time.perf_counter() - start:.1f} s"
