"""Running a study."""

import datetime
import os
import platform
from collections.abc import Iterable
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from graphrisk.analysis.contributions import attribute
from graphrisk.analysis.distribution import cross_check, shape_of
from graphrisk.analysis.uncertainty import intervals
from graphrisk.engines.simulation import Simulation
from graphrisk.errors import InputError, refusal, suggest
from graphrisk.portfolio import STANDARD_TAGS, Cell, Portfolio
from graphrisk.reading.schema import checked
from graphrisk.study.capital import Capital
from graphrisk.study.engines import ENGINES, Engines
from graphrisk.study.fitted import cell_intervals
from graphrisk.study.load import Study, load_study, study_of
from graphrisk.study.model import Model
from graphrisk.study.results import FORMAT, Results
from graphrisk.study.schema import Settings
from graphrisk.study.snapshot import snapshot
from graphrisk.study.what_ifs import WhatIfs
from graphrisk.version import __version__

Source = Study | Portfolio | Cell | Iterable[Cell] | str | os.PathLike[str]


def as_study(source: Source, **settings: Any) -> Study:
    """A study from whatever the public functions accept as one."""
    if isinstance(source, str | os.PathLike):
        return load_study(source, **settings)
    if not isinstance(source, Study):
        return study_of(source, **settings)
    if settings:
        raise refusal(f"{', '.join(settings)} cannot change once a study is loaded.", "Pass them to load_study.")
    return source


def run(
    source: Source, *, engine: str = "both", years: int | None = None, seed: int | None = None, **settings: Any
) -> Results:
    """Compute everything that a study asks for.

    `source` is a study, its path, or cells built in code. `settings` are keys of a study file, such as
    ``levels=[0.99, 0.999]``. With the engine ``both``, the figures are exact and the simulation stands beside them.
    """
    if engine not in ENGINES:
        raise refusal(f'"{engine}" is no engine.', suggest(engine, ENGINES))
    study = as_study(source, **settings)
    given = checked(Settings, format=1, years=years, seed=seed)
    chosen = study.settings.model_copy(update={key: getattr(given, key) for key in given.model_fields_set})
    model, engines, levels = Model(study), Engines(engine, chosen), chosen.levels
    capital, what_ifs = Capital(model), WhatIfs(model)
    main = engines(model.portfolio)
    total = main.total(levels)
    data = {
        "format": FORMAT,
        **chosen.model_dump(include={"name", "description", "currency", "unit", "levels", "threshold"}),
        "engine": main.name,
        "total": total.to_dict(),
    }
    if chosen.threshold:
        data["all_losses"] = engines.total(model.all_losses()).to_dict()
    data |= attribute(main, list(dict.fromkeys((*STANDARD_TAGS, *chosen.group_by))), levels)
    data["distribution"] = shape_of(main, levels)
    if isinstance(main, Simulation):
        data["simulation"] = cross_check(main, None, levels)
    elif engine == "both":
        data["simulation"] = cross_check(engines.simulation(model.portfolio), total, levels)
    if model.assessed:
        data["calibration"] = model.calibration()
    if model.cell_fits:
        data["fitted"] = {fit.batch.name: fit.report for fit in model.cell_fits}
    if chosen.bootstrap and (model.fit or model.cell_fits):
        data["uncertainty"] = intervals(partial(model.resampled, chosen.seed), levels, chosen.bootstrap, "Bootstrap")
        for fit in (fit for fit in model.cell_fits if fit.model()):
            fit.report["uncertainty"] = cell_intervals(fit, levels, chosen.bootstrap, chosen.seed)
    if chosen.stress:
        data |= _stress(model, engines)
    data |= capital.results(engines, main, total, data)
    data |= what_ifs.results(engines, data)
    data |= _evidence(model)
    data["warnings"] = list(dict.fromkeys(model.warnings + engines.warnings()))
    data["provenance"] = _provenance(study, chosen, engine)
    return Results(data, study.inputs)


def _stress(model: Model, engines: Engines) -> dict[str, Any]:
    stress = {}
    for multiple in model.settings.stress:
        try:
            stress[multiple] = engines.total(model.stressed(multiple)).to_dict()
        except InputError as error:
            model.warnings.append(f"The stress by {multiple:g} is left out, because {error.problems[0].message}")
    return {"stress": stress, "stress_effect": model.stress_effect()}


def _evidence(model: Model) -> dict[str, Any]:
    """What went in, so that a report can be drawn from the results alone."""
    study = model.study
    workflows: dict[str, Any] = {id: flow.to_dict() | {"warnings": []} for id, flow in study.flows.items()}
    for entry in model.entries:
        if entry.process in workflows and entry.node:
            workflows[entry.process]["nodes"][entry.node]["loss_rate"][entry.factor] = entry.rate
    evidence: dict[str, Any] = snapshot(model) | {"workflows": workflows, "assessment_changes": study.register.changes}
    if study.settings.credibility:
        assessed = {entry.id: entry.rate for entry in study.register.entries}
        evidence["credibility"] = study.settings.credibility.model_dump() | {"assessed_rates": assessed}
    if study.history and study.settings.losses:
        evidence["losses"] = study.history.to_dict() | {"file": study.settings.losses.file}
    return evidence


def _provenance(study: Study, settings: Settings, engine: str) -> dict[str, Any]:
    def relative(path: Path) -> str:
        return (path.relative_to(study.folder) if path.is_relative_to(study.folder) else path).as_posix()

    return {
        "version": __version__,
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "seed": settings.seed,
        "settings": {"engine": engine}
        | settings.model_dump(
            include={"years", "tolerance", "bootstrap", "levels", "calibration", "stress", "threshold"}
        ),
        "inputs": {relative(path): digest for path, digest in study.inputs.items()},
        "libraries": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in ("numpy", "scipy", "numba")},
    }
