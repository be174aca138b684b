"""Made-up units of any size."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd

NORMALISED = {"a": 0.55, "b": 7.0, "xi": 0.0, "scale": 0.4, "tail_weight": 0.106}
_FACTORS = ("error", "system_failure", "theft", "fraud")
_CLASS_BOUNDS = (52, 12, 1, 0.25, 0.05, 0.01)
_CLASS_SHARES = (0.08, 0.17, 0.25, 0.25, 0.25)


def assessments(processes: int) -> pd.DataFrame:
    """Four factors for each process, with the frequency classes' rates and maxima from thousands to millions."""
    rng, count = np.random.default_rng(1), processes * len(_FACTORS)
    rates = np.sqrt(np.multiply(_CLASS_BOUNDS[:-1], _CLASS_BOUNDS[1:]))
    return pd.DataFrame(
        {
            "process": np.repeat([f"p{number:05}" for number in range(processes)], len(_FACTORS)),
            "factor": _FACTORS * processes,
            "frequency": rng.choice(rates, count, p=_CLASS_SHARES),
            "max_loss": rng.lognormal(math.log(50_000), 1.5, count).round() + 100,
        }
    )


def write_study(folder: Path, processes: int) -> Path:
    folder.mkdir()
    assessments(processes).to_csv(folder / "assessments.csv", index=False)
    study = {"format": 1, "assessments": "assessments.csv", "normalised_severity": {"family": "beta_gpd", **NORMALISED}}
    (folder / "study.yaml").write_text(json.dumps(study), encoding="utf-8")
    return folder
