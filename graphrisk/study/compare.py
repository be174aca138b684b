"""Setting one study, or one year's results, against another."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from graphrisk.analysis.comparison import effects_by, padded, with_interaction
from graphrisk.engines.base import Figures, checked_levels, headline_level
from graphrisk.engines.exact import Exact
from graphrisk.errors import Place, refusal
from graphrisk.portfolio import Portfolio
from graphrisk.study.load import STUDY_FILE
from graphrisk.study.model import Model
from graphrisk.study.results import FORMAT, Results, load_results
from graphrisk.study.run import Source, as_study
from graphrisk.study.saved import checked_results
from graphrisk.study.snapshot import normalised_of, restored, snapshot
from graphrisk.tables.listing import unit_of
from graphrisk.tables.outcome import Outcome, inputs_of
from graphrisk.tables.what_ifs import COMPARISON


class Comparison(Outcome):
    """All that ``graphrisk compare --json`` prints."""

    kind = "compare"
    makers = COMPARISON


def _side(source: Source | Results) -> tuple[Mapping[str, Any], list[Path]]:
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.suffix.lower() == ".json" or (
            os.path.exists(path / "results.json") and not os.path.exists(path / STUDY_FILE)
        ):
            results = load_results(path)
            return checked_results(results, path / "results.json" if path.is_dir() else path), inputs_of(results)
    if isinstance(source, Results):
        return source, inputs_of(source)
    model = Model(as_study(source))
    names = {id: {"name": workflow.name} for id, workflow in model.study.workflows.items()}
    about = model.settings.model_dump(include={"name", "currency", "unit", "levels", "threshold"})
    return about | snapshot(model) | {"workflows": names, "warnings": model.warnings}, list(model.study.inputs)


def compare(before: Source | Results, after: Source | Results, *, level: float | None = None) -> Comparison:
    """Explain the change in VaR between two studies or results, or their paths. Both are computed exactly.

    The steps are the shared severity, then the shocks and the threshold, then the risks by process or by factor.
    """
    (old, old_files), (new, new_files) = _side(before), _side(after)
    if old["unit"] != new["unit"] or (old["currency"] and new["currency"] and old["currency"] != new["currency"]):
        message = f"one side is in {unit_of(old)} and the other in {unit_of(new)}."
        raise refusal(message, "Bring both to one currency and unit.", Place(str(new_files[0]) if new_files else None))
    (at,), warnings = checked_levels([headline_level(new["levels"]) if level is None else level]), list[str]()

    def total(portfolio: Portfolio) -> Figures:
        engine = Exact(portfolio)
        figures = engine.total([at])
        warnings.extend(engine.warnings)
        return figures

    first, reshaped, last = restored(old), restored(old, normalised_of(new)), restored(new)
    start, end = (
        Portfolio(padded(a, b), last.shocks).above(new["threshold"]) for a, b in ((reshaped, last), (last, reshaped))
    )
    stages = [total(portfolio.above(old["threshold"])) for portfolio in (first, reshaped)]
    stages.append(stages[1] if (first.shocks, old["threshold"]) == (last.shocks, new["threshold"]) else total(start))
    stages.append(total(last.above(new["threshold"])))
    var, by = [figures.value_at_risk[at] for figures in stages], {}
    for tag in ("process", "factor"):
        effects, doubts = effects_by(tag, start, end, at)
        by[tag] = with_interaction(effects, var[3] - var[2])
        warnings += doubts
    warnings += [f"{name}: {text}" for name, side in (("Before", old), ("After", new)) for text in side["warnings"]]
    data = {
        "format": FORMAT,
        "name": f"{old['name']}: what changed"
        if old["name"] == new["name"]
        else f"From {old['name']} to {new['name']}",
        "currency": new["currency"],
        "unit": new["unit"],
        "levels": [at],
        "before": stages[0].to_dict(),
        "after": stages[3].to_dict(),
        "change": var[3] - var[0],
        "shared_severity": var[1] - var[0],
        "shocks_and_threshold": var[2] - var[1],
        "by": by,
        "workflows": {id: {"name": w["name"]} for side in (old, new) for id, w in side["workflows"].items()},
        "warnings": list(dict.fromkeys(warnings)),
    }
    return Comparison(data, old_files + new_files)
