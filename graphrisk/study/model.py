"""From a study's evidence to its portfolio."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphrisk.analysis.model_risk import review
from graphrisk.calibration.allocation import OWN_SEVERITY, Allocation, allocate
from graphrisk.calibration.experience import blended, truncation_doubts
from graphrisk.calibration.normalised import DEFAULT_SHAPE, FEWEST_LOSSES, Calibrated, calibrate, is_enough, resampled
from graphrisk.calibration.register import Entry, pooled
from graphrisk.distributions.mapping import as_mapping
from graphrisk.distributions.severity import Severity
from graphrisk.engines.base import Figures, headline_level
from graphrisk.engines.exact import rough_figures
from graphrisk.errors import InputError, refusal
from graphrisk.formatting import counted, percent
from graphrisk.portfolio import Portfolio
from graphrisk.study.fitted import cell_of, counted_twice, fit_cells
from graphrisk.study.load import Study
from graphrisk.study.selection import Selector


@dataclass(eq=False)
class Model:
    """A study with its normalised severity settled."""

    study: Study

    def __post_init__(self) -> None:
        study = self.study
        self.settings, self.entries, self.warnings = study.settings, study.register.entries, list(study.warnings)
        self.assessed = any(entry.max_loss for entry in self.entries)
        self.allocation = Allocation(np.zeros(0), [])
        if study.history and self.assessed:
            self.allocation = allocate(study.history, self.entries, study.workflows)
        if study.history and self.settings.credibility:
            self.entries = blended(self.entries, study.history, study.workflows, self.settings.credibility.prior_years)
        self.cell_fits, doubts = fit_cells(study)
        self.warnings += doubts
        self.cells = [
            *study.cells,
            *filter(None, (cell_of(f, f.model(), study.taxonomy.factors) for f in self.cell_fits)),
        ]
        if not (self.entries or self.cells) and self.cell_fits:
            raise refusal(f"no cell could be fitted. {doubts[-1]}", "Group by fewer tags.", study.document.place("fit"))
        self.fit = self._fit(1.0)
        self.normalised = self._severity(self.fit)
        if study.history:
            self.warnings += truncation_doubts(study.history, bool(self.fit), bool(self.settings.credibility))
        self.shocks = list(study.shocks)
        if self.settings.shocks and (self.entries or self.cells):
            sizeless = {entry.id for entry in self.entries if not (entry.max_loss or entry.severity)}
            self.shocks += Selector(study, self.all_losses()).shocks(sizeless)
        self.warnings += counted_twice(self.cell_fits, self.entries, study.taxonomy.factors)
        if self.assessed and not self.fit and not self.settings.normalised_severity:
            self.warnings.insert(
                0,
                f"The amounts rest on a default shape, not on your data: calibration needs {FEWEST_LOSSES} varied "
                f"losses that match an assessed risk, and has {len(self.allocation.shares)}. Add `losses`, or choose a "
                "`normalised_severity`.",
            )
        if self.fit and (over := float(np.mean(self.allocation.shares > 1))) > 0.5:
            self.warnings.append(
                f"{percent(over)} of the recorded losses pass their assessed maximum, and the fit expects "
                f"{percent(float(self.normalised.sf(1.0)))}. Check that the losses and `max_loss` are in one unit: a "
                "joint Beta-GPD fit can put at most half of all losses above the maximum, and understates the rest."
            )
        if left := [loss for loss in self.allocation.unallocated if loss["reason"] != OWN_SEVERITY]:
            self.warnings.append(
                f"The calibration leaves out {counted(len(left), 'recorded loss')} that could not be set against an "
                f"assessed maximum. The first is on line {left[0]['line']}: {left[0]['reason']}."
            )

    def _fit(self, multiple: float) -> Calibrated | None:
        if self.settings.normalised_severity or not is_enough(self.allocation.shares):
            return None
        try:
            return calibrate(self.allocation.shares / multiple, self.settings.calibration)
        except InputError as error:
            raise InputError(*error.placed(self.study.document.place("calibration"))) from None

    def _severity(self, fit: Calibrated | None) -> Severity:
        return fit.severity if fit else self.settings.normalised_severity or DEFAULT_SHAPE

    def all_losses(
        self, entries: Sequence[Entry] | None = None, normalised: Severity | None = None, multiple: float = 1.0
    ) -> Portfolio:
        """The portfolio before any threshold; by default with the study's own risks and severity."""
        cells = [entry.cell(normalised or self.normalised, multiple) for entry in entries or self.entries]
        return Portfolio([*cells, *self.cells], self.shocks)

    def portfolio_with(self, entries: Sequence[Entry] | None = None, normalised: Severity | None = None) -> Portfolio:
        """The portfolio of operational risk, with other risks or another severity."""
        return self.all_losses(entries, normalised).above(self.settings.threshold)

    @cached_property
    def portfolio(self) -> Portfolio:
        return self.portfolio_with()

    def stressed(self, multiple: float) -> Portfolio:
        """With every maximum taken `multiple` times, and the severity calibrated anew."""
        normalised = self._severity(self._fit(multiple))
        return self.all_losses(None, normalised, multiple).above(self.settings.threshold)

    def stress_effect(self) -> str:
        """What a stress of the maxima does in this study."""
        if not self.assessed:
            return "No risk has an assessed maximum, so the stress changes nothing."
        if not self.fit:
            effect = "The normalised severity is not calibrated, so nothing cancels: assessed losses grow in full."
        elif self.settings.calibration.model == "lognormal":
            effect = "Under the lognormal model, calibrating anew cancels the stress exactly."
        else:
            effect = (
                "The severity is calibrated anew each time. The recorded losses are then smaller shares of their "
                "maxima, which cancels most of the stress: what counts is how the maxima compare with each other."
            )
        own = self.cells or any(entry.severity for entry in self.entries)
        return effect + " Risks with a severity of their own are untouched." * bool(own)

    @cached_property
    def pooled(self) -> list[Entry]:
        """Fewer risks with nearly the same total."""
        return pooled(self.entries, {hit.cell for shock in self.shocks for hit in shock.hits})

    def price(self, normalised: Severity) -> Figures:
        """The total under a trial severity, to about 1e-3."""
        return rough_figures(self.portfolio_with(self.pooled, normalised), self.settings.levels)

    def resampled(self, seed: int, number: int) -> Portfolio:
        """The portfolio that another loss history of the same length might have given."""
        normalised = self.normalised
        if self.fit:
            rng = np.random.default_rng([seed, number])
            normalised = resampled(self.allocation.shares, self.fit, self.settings.calibration, rng)
        portfolio = self.all_losses(self.pooled, normalised)
        fitted = (cell_of(fit, fit.resampled(seed, number), self.study.taxonomy.factors) for fit in self.cell_fits)
        cells = {cell.id: cell for cell in (*portfolio.cells, *filter(None, fitted))}
        return Portfolio(cells.values(), portfolio.shocks).above(self.settings.threshold)

    def calibration(self) -> dict[str, Any]:
        """The part of the results that says where the normalised severity comes from."""
        shares, how = self.allocation.shares, self.settings.calibration
        parameters = as_mapping(self.normalised)
        log_likelihood = self.fit.log_likelihood if self.fit else None
        result = {
            "source": "fitted" if self.fit else "given" if self.settings.normalised_severity else "default",
            "model": parameters.pop("family"),
            "method": how.method if self.fit and how.model == "beta_gpd" else None,
            "parameters": parameters,
            "log_likelihood": log_likelihood,
            "losses_used": len(shares) if self.fit else 0,
            "observed_exceedance": float(np.mean(shares > 1)) if len(shares) else None,
            "fitted_exceedance": float(self.normalised.sf(1.0)),
            "unallocated": self.allocation.unallocated,
        }
        if self.fit:
            result |= review(shares, self.fit, how, self.price, headline_level(self.settings.levels))
        return result
