"""Times the default fit of 20,000 losses in seven cells, and the reading of a long loss file."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import graphrisk as gr
from graphrisk.taxonomy import EVENT_TYPES


def write_losses(path: Path, count: int) -> Path:
    rng = np.random.default_rng(1)
    kinds = rng.integers(7, size=count)
    amounts = np.choose(kinds, [gr.Above(gr.Lognormal(7, 1.2 + n / 6), 1000).sample(count, rng) for n in range(7)])
    days = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(3652, size=count), "D")
    table = {"date": days, "event_type": np.array(list(EVENT_TYPES))[kinds], "amount": amounts.round(2)}
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def measure() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        file, start = write_losses(Path(folder) / "losses.csv", 20_000), time.perf_counter()
        gr.fit(file, by="event_type", collection_threshold=1000)
        yield f"Fit of 20,000 losses in 7 cells, 14 families: {time.perf_counter() - start:.1f} s"
        for count in (250_000, 1_000_000):
            file, start = write_losses(file, count), time.perf_counter()
            gr.load_losses(file).to_dict()
            yield f"Reading {count:,} rows: {time.perf_counter() - start:.1f} s"
