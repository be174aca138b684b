"""Operational risk from process graphs: VaR, CVaR, what drives them, and capital.

The names listed here are the whole public API. Each is loaded on first use, so importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from graphrisk.version import __version__

if TYPE_CHECKING:
    from graphrisk.distributions.assembled import Empirical, Spliced, Tabulated
    from graphrisk.distributions.classical import Burr, Gamma, Gumbel, LogGamma, LogLogistic, Pareto, Weibull
    from graphrisk.distributions.derived import Above
    from graphrisk.distributions.families import GPD, BetaGPD, Exponential, Lognormal
    from graphrisk.distributions.frequency import Binomial, NegativeBinomial, Poisson
    from graphrisk.distributions.g_and_h import GAndH
    from graphrisk.distributions.severity import Severity
    from graphrisk.distributions.taln import TALN
    from graphrisk.engines.base import Figures
    from graphrisk.errors import InputError, ModelWarning
    from graphrisk.evidence.losses import LossHistory, load_losses
    from graphrisk.importing.load import ImportedWorkflows, import_workflows
    from graphrisk.parallel import on_cluster
    from graphrisk.portfolio import Cell, Hit, Portfolio, Shock
    from graphrisk.report.charts.catalogue import plot
    from graphrisk.report.output import draw_workflow, write_report
    from graphrisk.study.check import check
    from graphrisk.study.compare import Comparison, compare
    from graphrisk.study.controls import ControlValues, value_controls
    from graphrisk.study.fit import Fits, fit
    from graphrisk.study.load import Study, load_study
    from graphrisk.study.measure import measure
    from graphrisk.study.operate import Operations, operate
    from graphrisk.study.results import Results, load_results
    from graphrisk.study.run import run
    from graphrisk.study.scaffold import init_study
    from graphrisk.study.workflows import load_workflow
    from graphrisk.workflow.flow import Flow, solve_flow
    from graphrisk.workflow.model import Workflow

_HOMES = {
    "distributions.assembled": "Empirical Spliced Tabulated",
    "distributions.classical": "Burr Gamma Gumbel LogGamma LogLogistic Pareto Weibull",
    "distributions.derived": "Above",
    "distributions.families": "GPD BetaGPD Exponential Lognormal",
    "distributions.frequency": "Binomial NegativeBinomial Poisson",
    "distributions.g_and_h": "GAndH",
    "distributions.severity": "Severity",
    "distributions.taln": "TALN",
    "engines.base": "Figures",
    "errors": "InputError ModelWarning",
    "evidence.losses": "load_losses LossHistory",
    "importing.load": "ImportedWorkflows import_workflows",
    "parallel": "on_cluster",
    "portfolio": "Cell Portfolio Hit Shock",
    "report.charts.catalogue": "plot",
    "report.output": "write_report draw_workflow",
    "study.check": "check",
    "study.compare": "Comparison compare",
    "study.controls": "ControlValues value_controls",
    "study.fit": "Fits fit",
    "study.load": "Study load_study",
    "study.measure": "measure",
    "study.operate": "Operations operate",
    "study.results": "Results load_results",
    "study.run": "run",
    "study.scaffold": "init_study",
    "study.workflows": "load_workflow",
    "workflow.flow": "solve_flow Flow",
    "workflow.model": "Workflow",
}

__all__ = [
    "GPD",
    "TALN",
    "Above",
    "BetaGPD",
    "Binomial",
    "Burr",
    "Cell",
    "Comparison",
    "ControlValues",
    "Empirical",
    "Exponential",
    "Figures",
    "Fits",
    "Flow",
    "GAndH",
    "Gamma",
    "Gumbel",
    "Hit",
    "ImportedWorkflows",
    "InputError",
    "LogGamma",
    "LogLogistic",
    "Lognormal",
    "LossHistory",
    "ModelWarning",
    "NegativeBinomial",
    "Operations",
    "Pareto",
    "Poisson",
    "Portfolio",
    "Results",
    "Severity",
    "Shock",
    "Spliced",
    "Study",
    "Tabulated",
    "Weibull",
    "Workflow",
    "__version__",
    "check",
    "compare",
    "draw_workflow",
    "fit",
    "import_workflows",
    "init_study",
    "load_losses",
    "load_results",
    "load_study",
    "load_workflow",
    "measure",
    "on_cluster",
    "operate",
    "plot",
    "run",
    "solve_flow",
    "value_controls",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
