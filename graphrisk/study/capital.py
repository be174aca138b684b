"""The capital chapter of a run: as much of it as the study has the inputs for."""

from typing import Any

from graphrisk.capital.backtest import backtest
from graphrisk.capital.basel import basel_three, basel_two
from graphrisk.capital.coincidence import coincidence
from graphrisk.capital.copula import coupled
from graphrisk.capital.insurance import insured, retained
from graphrisk.capital.lda import lda
from graphrisk.capital.people import euler_returns, people_risk
from graphrisk.engines.base import Engine, Figures, Group, headline_level
from graphrisk.errors import InputError, raise_if_any
from graphrisk.study.engines import Engines
from graphrisk.study.model import Model
from graphrisk.study.selection import Selector
from graphrisk.taxonomy import CAPITAL_LEVEL


class Capital:
    """Building one checks all that the study's capital keys refer to, before any long work."""

    def __init__(self, model: Model) -> None:
        self.model, self.settings = model, model.settings
        settings, selector = model.settings, Selector(model.study, model.portfolio)
        self.covered: dict[str, Group] = {}
        self.revenues: dict[str, dict[str, float]] = {}
        for number, policy in enumerate(settings.insurance):
            with selector.at("insurance", number, "covers"):
                self.covered[policy.id] = selector.matching(policy.covers)
        with selector.at("insurance"):
            retained(model.portfolio, self.covered, [p for p in settings.insurance if p.id in self.covered])
        with selector.at("copula"):
            if settings.copula:
                self.tied = selector.named(settings.copula.by, settings.copula.groups)
                settings.copula.matrix(list(self.tied))
        with selector.at("joint"):
            if settings.joint:
                self.joint = selector.named(settings.joint.by, settings.joint.groups)
        for tag, revenues in (settings.raroc.revenues if settings.raroc else {}).items():
            with selector.at("raroc", "revenues", tag):
                self.revenues[tag] = dict(zip(selector.named(tag, list(revenues)), revenues.values(), strict=False))
        with selector.at("basel"):
            if settings.basel and settings.basel.business_indicator:
                self.buckets = settings.basel.buckets(settings.currency, settings.unit)
        raise_if_any(selector.problems)

    def results(self, engines: Engines, main: Engine, total: Figures, data: dict[str, Any]) -> dict[str, Any]:
        """`data` holds the run's stand-alone figures and contributions."""
        model, settings, levels = self.model, self.settings, self.settings.levels
        found: dict[str, Any] = {
            "lda": lda(main, total, levels),
            "people": people_risk(main, settings.people, settings.raroc, levels),
            "raroc": self._returns(total, data),
        }
        if settings.raroc:
            self._check_returns(found["people"], found["raroc"])
        if settings.insurance:
            found["insurance"] = insured(
                model.portfolio, self.covered, settings.insurance, total, engines.total, engines.simulation
            )
        if settings.basel:
            regulatory = (
                found["lda"] if CAPITAL_LEVEL in levels else lda(main, main.total([CAPITAL_LEVEL]), [CAPITAL_LEVEL])
            )
            found["basel"] = self._basel(regulatory["gross"]["var"][CAPITAL_LEVEL])
        if model.study.history:
            found["backtest"] = self._backtest()
        return {key: part for key, part in (found | self._dependence(engines)).items() if part}

    def _returns(self, total: Figures, data: dict[str, Any]) -> dict[str, Any]:
        return {
            tag: {
                level: euler_returns(
                    revenues,
                    {name: data["by"][tag][name]["expected_loss"] for name in revenues},
                    {name: data["contributions"][tag][level][name]["euler_cvar"] for name in revenues},
                    total,
                    level,
                )
                for level in self.settings.levels
            }
            for tag, revenues in self.revenues.items()
        }

    def _check_returns(self, people: dict[str, Any] | None, by_tag: dict[str, Any]) -> None:
        level = headline_level(self.settings.levels)
        capitals = [people[total]["car"][level] for total in ("gross", "diversified")] if people else []
        capitals += [part["capital"] for by_level in by_tag.values() for part in by_level[level].values()]
        if not people and not self.revenues:
            self.model.warnings.append("There is no RAROC: no risk has an event type of people risk.")
        elif not all(capital > 0 for capital in capitals):
            self.model.warnings.append("RAROC is undefined where the capital at risk is not positive.")

    def _basel(self, lda_capital: float) -> dict[str, Any]:
        basel, warnings, found = self.settings.basel, self.model.warnings, dict[str, Any](lda=lda_capital)
        if basel and basel.gross_income:
            found |= basel_two(basel.gross_income, lda_capital)
            if not found["bia"] > 0:
                warnings.append("The basic indicator approach is undefined: no year has a positive gross income.")
        if basel and basel.business_indicator:
            found["sa"] = basel_three(basel, basel.business_indicator, self.buckets, self.model.study.history, warnings)
            if not (self.settings.currency or basel.euro_rate or basel.thresholds):
                warnings.append("The study names no currency, so Basel's thresholds take its amounts for euros.")
        return found

    def _backtest(self) -> dict[str, Any] | None:
        model, history, level = self.model, self.model.study.history, headline_level(self.settings.levels)
        found = (
            backtest(model.all_losses(model.pooled), history, self.settings.threshold or 0.0, level)
            if history
            else None
        )
        if found and found["years_outside"] > max(len(found["years"]) / 2, 1):
            model.warnings.append(
                f"In {found['years_outside']} of {len(found['years'])} years, the count or the sum of the recorded "
                "losses lies outside the model's 95% range. Check that the history and the model cover the same risks."
            )
        return found

    def _dependence(self, engines: Engines) -> dict[str, Any]:
        model, settings, found = self.model, self.settings, {}
        if settings.copula:
            found["copula"] = coupled(engines.simulation(model.portfolio), settings.copula, self.tied, settings.levels)
            if model.portfolio.shocks:
                model.warnings.append("In the copula's total, the copula replaces the shocks' ties between its groups.")
        if settings.joint:
            try:
                found["joint"] = coincidence(model.portfolio, settings.joint, self.joint, model.warnings)
            except InputError as error:
                raise InputError(*error.placed(model.study.document.place("joint"))) from None
        return found
