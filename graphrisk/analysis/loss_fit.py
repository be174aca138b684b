"""From a loss history to cells: every family fitted, tested and priced, and one chosen."""

import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from graphrisk.distributions.frequency import Frequency
from graphrisk.distributions.mapping import as_mapping
from graphrisk.distributions.severity import Severity
from graphrisk.engines.base import headline_level
from graphrisk.engines.exact import rough_figures
from graphrisk.errors import InputError
from graphrisk.evidence.losses import LossHistory
from graphrisk.evidence.period import Period
from graphrisk.fitting import peaks
from graphrisk.fitting.candidates import RUNAWAY_SHARE, Candidate, Recipe, fit_family, too_few
from graphrisk.fitting.counts import SIGNIFICANCE, first_full_year, fit_counts
from graphrisk.fitting.description import describe
from graphrisk.fitting.goodness import recorded
from graphrisk.fitting.sample import Sample
from graphrisk.formatting import level as level_text
from graphrisk.formatting import percent
from graphrisk.portfolio import Cell, Portfolio
from graphrisk.taxonomy import UNASSIGNED

ABSURD_MULTIPLE = 100
_FEW_LOSSES = 30
_DRAWN = 3


@dataclass(frozen=True, eq=False)
class Batch:
    """The losses of one cell, in ascending order, and their count in each whole year."""

    name: str
    tags: Mapping[str, str]
    amounts: np.ndarray
    yearly: Mapping[int, int]
    period: Period | None
    threshold: float

    def random(self, seed: int, *purpose: object) -> np.random.Generator:
        """Numbers of its own, whatever other cells there are."""
        return np.random.default_rng([seed, zlib.crc32(ascii((self.name, *purpose)).encode())])


def batches_of(history: LossHistory, by: Sequence[str], rows: pd.Series | None = None) -> list[Batch]:
    """One batch for each combination of values, or one for all. `rows` marks the losses to use."""
    losses = history.losses if rows is None else history.losses[rows]
    amounts, years = losses["amount"].to_numpy(), losses["date"].dt.year.to_numpy()
    whole = history.period.whole_years if history.period else range(0)
    labels = pd.DataFrame({history.tag_of(column): history.labels(column)[losses.index] for column in by})
    groups = labels.groupby(list(labels)).indices if by else {(): np.arange(len(losses))}
    return [
        Batch(
            ".".join(value or UNASSIGNED for value in values) or "all",
            {tag: value for tag, value in zip(labels, values, strict=True) if value},
            np.sort(amounts[members]),
            {year: int(np.sum(own_years == year)) for year in whole},
            history.period,
            history.collection_threshold,
        )
        for key, members in groups.items()
        for values, own_years in [(key if isinstance(key, tuple) else (key,), years[members])]
        if len(members)
    ]


@dataclass(eq=False)
class CellFit:
    """`report` is the cell's part of the results. Without a `chosen` fit or a `frequency`, there is no cell."""

    batch: Batch
    report: dict[str, Any]
    warnings: list[str] = field(default_factory=list)
    frequency: Frequency | None = None
    chosen: Candidate | None = None

    def model(self) -> tuple[Frequency, Severity] | None:
        return self.chosen.model(self.frequency) if self.chosen and self.frequency else None

    def resampled(self, seed: int, replicate: int) -> tuple[Frequency, Severity] | None:
        """The model that another history of this length might have given."""
        if not (self.chosen and self.frequency):
            return None
        rng = self.batch.random(seed, replicate)
        evidence = len(self.batch.amounts) / max(1 + self.frequency.excess_dispersion, 0.05)
        return self.chosen.model(self.frequency.scaled(rng.gamma(evidence) / evidence), self.chosen.resampled(rng))


def fit_batch(
    batch: Batch, recipe: Recipe, levels: Sequence[float], replicates: int, seed: int, test_all: bool
) -> CellFit:
    """The lowest AIC wins among the fits whose capital figure is not flagged. P-values are for all, or the winner."""
    amounts = batch.amounts
    fit = CellFit(batch, {"tags": batch.tags, "description": describe(amounts), "frequency": None})
    fit.report |= {"severity": {}, "not_fitted": {}, "chosen": None, "pot": None}
    _fit_frequency(fit, recipe)
    if reason := too_few(amounts):
        fit.warnings.append(f"No severity is fitted: {reason}.")
        return fit
    sample = Sample.of(amounts, batch.threshold, _fit_tail(fit, recipe, levels))
    found = {family: fit_family(family, sample, recipe) for family in recipe.tried()}
    candidates = {family: fitted for family, fitted in found.items() if isinstance(fitted, Candidate)}
    fit.report["not_fitted"] = {family: reason for family, reason in found.items() if isinstance(reason, str)}
    entries = {
        family: candidate.to_dict(replicates * test_all, batch.random(seed, family)) | _priced(fit, candidate, levels)
        for family, candidate in candidates.items()
    }
    ranking = sorted(entries, key=lambda family: math.inf if entries[family]["aic"] is None else entries[family]["aic"])
    if not ranking:
        reasons = "; ".join(f"{family} {reason}" for family, reason in found.items())
        fit.warnings.append(f"No severity is fitted: {reasons}.")
        return fit
    best = next((family for family in ranking if not entries[family]["flags"] and entries[family]["aic"]), ranking[0])
    if not test_all:
        entries[best] |= candidates[best].to_dict(replicates, batch.random(seed, best))
    fit.chosen = candidates[best]
    fit.report |= {"severity": {family: entries[family] for family in ranking}, "chosen": best}
    fit.report["curves"] |= _curves(amounts, [candidates[family] for family in dict.fromkeys([best, *ranking])])
    if model := fit.model():
        fit.report["cell"] = {"frequency": as_mapping(model[0]), "severity": as_mapping(model[1])}
    fit.warnings += _doubts(fit.chosen, entries[best], ranking[0], entries[ranking[0]])
    return fit


def _fit_frequency(fit: CellFit, recipe: Recipe) -> None:
    batch = fit.batch
    if not batch.period:
        return
    counts = fit_counts(len(batch.amounts) / batch.period.years, batch.yearly, recipe.frequency)
    fit.frequency, parameters = counts.frequency, as_mapping(counts.frequency)
    fit.report["frequency"] = {
        "mean": counts.frequency.mean,
        "family": parameters.pop("family"),
        "parameters": parameters,
        "period_years": batch.period.years,
        "yearly_counts": batch.yearly,
        "variance_to_mean": counts.dispersion,
        "p_value": counts.p_value,
    }
    if recipe.frequency not in ("auto", counts.frequency.family):
        fit.warnings.append(f"The yearly counts allow no {recipe.frequency}, so the frequency is Poisson.")
    if year := first_full_year(batch.yearly):
        fit.warnings.append(
            f"The years before {year} have few losses. If the recording was still thin, leave them out with "
            f"--from-year {year} (`from_year` in a study)."
        )


def _fit_tail(fit: CellFit, recipe: Recipe, levels: Sequence[float]) -> float:
    """Returns where the tail begins, or zero."""
    amounts = fit.batch.amounts
    tails = peaks.scan(amounts)
    tail = advised = peaks.suggested(tails)
    fit.report["curves"] = peaks.tail_curves(amounts, tails)
    if recipe.pot:
        try:
            tail = peaks.tail_over(amounts, recipe.pot)
        except InputError as error:
            fit.warnings.append(f"No tail is fitted: {error.problems[0].message}")
            return 0.0
    if not tail:
        return 0.0
    fit.report["pot"] = peaks.tail_report(amounts, tail, levels) | {
        "suggested_threshold": advised and advised.threshold
    }
    if tail.xi <= -0.5:
        fit.warnings.append("The POT shape xi is -0.5 or less, where standard errors do not exist.")
    return tail.threshold


def _priced(fit: CellFit, candidate: Candidate, levels: Sequence[float]) -> dict[str, Any]:
    flags = ["infinite mean"] * (candidate.severity.tail_index <= 1)
    entry = {"modelled_from": 0.0 if candidate.from_zero else fit.batch.threshold, "flags": flags, "figures": None}
    if not fit.frequency:
        return entry
    frequency, severity = candidate.model(fit.frequency)
    figures, at = rough_figures(Portfolio([Cell("fit", frequency, severity)]), levels), headline_level(levels)
    amounts, capital = fit.batch.amounts, figures.value_at_risk[at]
    if not capital <= ABSURD_MULTIPLE * max(amounts[-1], fit.frequency.mean * amounts.mean()):
        flags.append(f"VaR over {ABSURD_MULTIPLE} times anything seen")
    elif capital < amounts[-1] and at >= 0.999:
        flags.append("VaR under the largest loss")
    return entry | {"rate": frequency.mean, "figures": figures.to_dict()}


def _curves(amounts: np.ndarray, candidates: Sequence[Candidate]) -> dict[str, Any]:
    """What the P-P, Q-Q and tail plots show, for the leading fits."""
    count = len(amounts)
    from_top = np.unique(np.concatenate([np.geomspace(1, count, 70), np.linspace(1, count, 70)]).round().astype(int))
    losses, above = amounts[count - from_top], (from_top - 0.5) / count
    fitted = {
        candidate.family: {"exceedance": severity.sf(losses), "quantiles": severity.isf(above)}
        for candidate in candidates[:_DRAWN]
        for severity in [recorded(candidate.severity, candidate.threshold * bool(len(candidate.point)))]
    }
    return {"losses": losses, "exceedance": above, "fitted": fitted}


def _doubts(chosen: Candidate, entry: dict[str, Any], leader: str, leading: dict[str, Any]) -> list[str]:
    doubts, unseen, family = [], 1 - chosen.share_recorded, chosen.family
    if unseen > RUNAWAY_SHARE:
        share = percent(unseen) if unseen < 0.9995 else "over 99.9%"
        way = "extrapolates to them even so" if chosen.from_zero else "is modelled above the threshold only"
        doubts.append(f"The {family} fit puts {share} of all losses below the threshold, unseen. The cell {way}.")
    if entry["flags"]:
        doubts.append(f"Do not rely on the {family} fit: {', and '.join(entry['flags'])}.")
    elif leader != family:
        doubts.append(f"{leader} fits better than the chosen {family}, but is passed over: {leading['flags'][0]}.")
    if (chance := entry.get("tests", {}).get("anderson_darling", {}).get("p_value", 1.0)) <= SIGNIFICANCE:
        doubts.append(f"Anderson-Darling rejects the {family} fit at {level_text(SIGNIFICANCE)} (p = {chance:.2g}).")
    if family == "empirical":
        doubts.append("An empirical severity allows no loss above the largest recorded, and so understates the tail.")
    if len(chosen.sample.amounts) < _FEW_LOSSES:
        doubts.append(f"The fit rests on only {len(chosen.sample.amounts)} losses.")
    return doubts
