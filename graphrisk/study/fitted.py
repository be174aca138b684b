"""The cells that a study fits to its loss history."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from graphrisk import taxonomy
from graphrisk.analysis.loss_fit import Batch, CellFit, batches_of, fit_batch
from graphrisk.analysis.uncertainty import intervals
from graphrisk.calibration.normalised import DEFAULT_SHAPE
from graphrisk.calibration.register import Entry
from graphrisk.distributions.frequency import Frequency
from graphrisk.distributions.severity import Severity
from graphrisk.errors import InputError, refusal
from graphrisk.formatting import listed, number
from graphrisk.parallel import on_workers
from graphrisk.portfolio import Cell, Portfolio
from graphrisk.study.load import Study

MOST_CELLS = 2000
_KNOWN = {"event_type": taxonomy.EVENT_TYPES, "business_line": taxonomy.BUSINESS_LINES}


def cell_tags(tags: Mapping[str, str], factors: Mapping[str, str] = taxonomy.FACTORS) -> dict[str, Any]:
    """A batch's tags as keys of a cell. A label that the taxonomy lacks becomes a tag of the user's own."""
    keys, own = {}, {}
    for tag, value in tags.items():
        known = (_KNOWN | {"factor": factors}).get(tag)
        if tag in ("process", "node") or (known and value in known):
            keys[tag] = value
        else:
            own[f"recorded_{tag}" if known else tag] = value
    if "factor" in keys:
        keys.setdefault("event_type", factors[keys["factor"]])
    return keys | ({"tags": own} if own else {})


def cell_of(
    fit: CellFit, model: tuple[Frequency, Severity] | None, factors: Mapping[str, str] = taxonomy.FACTORS
) -> Cell | None:
    """The cell ``fitted.NAME``."""
    return Cell(f"fitted.{fit.batch.name}", *model, **cell_tags(fit.batch.tags, factors)) if model else None


def require_distinct(batches: Sequence[Batch]) -> None:
    """A cell's name joins its labels with dots, so ``a.b`` with ``c`` and ``a`` with ``b.c`` would share one."""
    seen: dict[str, Batch] = {}
    for batch in batches:
        if (other := seen.setdefault(batch.name, batch)) is not batch:
            first, second = (listed(f'"{label}"' for label in b.tags.values()) or "no label" for b in (other, batch))
            message = f'the losses with {first} and those with {second} would both be the cell "{batch.name}".'
            raise refusal(message, "Rename one of these labels.")


def _resampled(fit: CellFit, seed: int, number: int) -> Portfolio:
    return Portfolio(filter(None, [cell_of(fit, fit.resampled(seed, number))]))


def cell_intervals(fit: CellFit, levels: Sequence[float], replicates: int, seed: int) -> dict[str, Any]:
    """The bootstrap of one fitted cell on its own."""
    return intervals(partial(_resampled, fit, seed), levels, replicates, "Bootstrap")


def fit_cells(study: Study) -> tuple[list[CellFit], list[str]]:
    """The fits that the study's `fit` asks for, and their warnings."""
    settings, history = study.settings, study.history
    if not (settings.fit and history):
        return [], []
    rows = pd.Series(True, history.losses.index)
    try:
        for column, wanted in settings.fit.only.items():
            rows &= history.labels(column).isin([study.taxonomy.spelt(history.tag_of(column), w) for w in wanted])
        usual = [tag for tag in ("business_line", "event_type") if history.losses[tag].any()]
        batches = batches_of(history, settings.fit.by if "by" in settings.fit.model_fields_set else usual, rows)
        if not 0 < len(batches) <= MOST_CELLS:
            raise refusal(f"`fit` makes {len(batches):,} cells.", f"Choose `by` and `only` for 1 to {MOST_CELLS:,}.")
        require_distinct(batches)
    except InputError as error:
        raise InputError(*error.placed(study.document.place("fit"))) from None
    work = partial(
        fit_batch,
        recipe=settings.fit,
        levels=settings.levels,
        replicates=settings.bootstrap,
        seed=settings.seed,
        test_all=False,
    )
    fits = list(on_workers(work, batches, "Fitting"))
    for fit in fits:
        if not fit.chosen:
            fit.warnings[-1] += f" Its losses, {number(fit.batch.amounts.sum())} in all, are missing from the figures."
    return fits, [f"fitted.{fit.batch.name}: {warning}" for fit in fits for warning in fit.warnings]


def counted_twice(fits: Sequence[CellFit], entries: Sequence[Entry], factors: Mapping[str, str]) -> list[str]:
    """A warning for each fitted cell whose losses may also be those of a workflow's or an assessment's risk."""
    drawn = [entry.cell(DEFAULT_SHAPE) for entry in entries if entry.rate] if fits else []
    warnings = []
    for fit in fits:
        if cell := cell_of(fit, fit.model(), factors):
            tags = [tag for tag in fit.batch.tags if cell.tag(tag) != taxonomy.UNASSIGNED]
            if same := [
                f'"{c.id}"' for c in drawn if all(c.tag(t) in (cell.tag(t), taxonomy.UNASSIGNED) for t in tags)
            ]:
                warnings.append(
                    f'The same risk may count twice: in "{cell.id}" and in {listed(same, 3)}. Narrow `fit` '
                    "with `only`, "
                    "or remove those risks."
                )
    return warnings
