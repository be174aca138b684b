"""Fitting a loss file on its own."""

from functools import partial
from pathlib import Path
from typing import Any

from graphrisk.analysis.loss_fit import Batch, batches_of, fit_batch
from graphrisk.errors import InputError, Place, refusal
from graphrisk.evidence.losses import Losses, LossHistory, load_losses
from graphrisk.fitting.candidates import Recipe, too_few
from graphrisk.fitting.peaks import tail_over
from graphrisk.parallel import on_workers
from graphrisk.reading.schema import checked
from graphrisk.reading.writing import yaml_text
from graphrisk.study.fitted import MOST_CELLS, cell_intervals, cell_tags, require_distinct
from graphrisk.study.results import FORMAT
from graphrisk.study.schema import Settings
from graphrisk.tables.fits import TABLES
from graphrisk.tables.outcome import Outcome

_SETTINGS = ("levels", "seed", "bootstrap", "currency")


class Fits(Outcome):
    """All that ``graphrisk fit --json`` prints. The top level is about all losses, and `by` holds each cell's fit."""

    kind = "fit"
    makers = TABLES

    def to_yaml(self) -> str:
        """The chosen cells, as a study that runs as it is."""
        cells = [
            {"id": name, **cell_tags(part["tags"]), **part["cell"]}
            for name, part in (self["by"] or {"all": self}).items()
            if "cell" in part
        ]
        if not cells:
            raise refusal("no cell could be fitted.", "A cell needs ten losses, and dates or --period-years.")
        comments = [f"Fitted to {Path(self['losses']['file']).name} by graphrisk fit.", *self.warnings]
        return yaml_text({"format": 1, "cells": cells}, comments)


def _examine(recipe: Recipe, settings: Settings, batch: Batch) -> tuple[dict[str, Any], list[str]]:
    fit = fit_batch(batch, recipe, settings.levels, settings.bootstrap, settings.seed, test_all=True)
    if fit.model() and settings.bootstrap:
        fit.report["uncertainty"] = cell_intervals(fit, settings.levels, settings.bootstrap, settings.seed)
    return fit.report, fit.warnings


def fit(losses: LossHistory | Losses, **options: Any) -> Fits:
    """Fit, test and rank distributions.

    `options` are the keys of a study's `fit` (``by``, ``families``, ``pot`` ...), its ``levels``, ``seed``,
    ``bootstrap`` and ``currency``, and the keys of its `losses` (``collection_threshold`` ...) unless those are
    loaded already.
    """
    recipe = checked(Recipe, **{key: options.pop(key) for key in Recipe.model_fields if key in options})
    settings = checked(Settings, format=1, **{key: options.pop(key) for key in _SETTINGS if key in options})
    if isinstance(losses, LossHistory) and options:
        raise refusal(f"{', '.join(options)} cannot change once losses are read.", "Pass them to load_losses.")
    history = losses if isinstance(losses, LossHistory) else load_losses(losses, **options)
    place = Place(history.file)
    if reason := too_few(history.losses["amount"].to_numpy()):
        raise refusal(f"{reason}.", "See what was read with `graphrisk losses`, or lower --threshold.", place)
    batches = batches_of(history, ()) + (batches_of(history, recipe.by) if recipe.by else [])
    if len(batches) > MOST_CELLS:
        raise refusal(f"--by makes {len(batches) - 1:,} cells.", f"Group into at most {MOST_CELLS:,}.", place)
    try:
        require_distinct(batches[1:])
        if recipe.pot:
            tail_over(batches[0].amounts, recipe.pot)
    except InputError as error:
        raise InputError(*error.placed(place)) from None
    seconds = 0.002 * settings.bootstrap * len(recipe.tried())
    (whole, doubts), *parts = on_workers(partial(_examine, recipe, settings), batches, "Fitting", seconds)
    read = history.to_dict()
    warnings = read["warnings"] + [f"All losses: {doubt}" if parts else doubt for doubt in doubts]
    warnings += [f"{batch.name}: {doubt}" for batch, part in zip(batches[1:], parts, strict=True) for doubt in part[1]]
    if not history.period:
        warnings.append("The losses have no dates, so there is no frequency and no VaR. Pass --period-years.")
    data = {
        "format": FORMAT,
        "name": f"Fit to {Path(history.file).name}",
        **settings.model_dump(include=set(_SETTINGS)),
        "threshold": history.collection_threshold,
        "method": recipe.method,
        **whole,
        "by": {batch.name: part[0] for batch, part in zip(batches[1:], parts, strict=True)},
        "losses": read,
        "warnings": warnings,
    }
    return Fits(data, [Path(history.file)])
