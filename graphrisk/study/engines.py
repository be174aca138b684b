"""The engines of one run."""

from dataclasses import dataclass, field

from graphrisk.engines.base import Engine, Figures
from graphrisk.engines.exact import Exact
from graphrisk.engines.panjer import Panjer
from graphrisk.engines.simulation import Simulation
from graphrisk.portfolio import Portfolio
from graphrisk.study.schema import Settings

ENGINES = ("both", "exact", "simulate", "panjer")


@dataclass
class Engines:
    """Makes engines, and keeps their warnings."""

    name: str
    settings: Settings
    _warnings: list[list[str]] = field(default_factory=list)

    def __call__(self, portfolio: Portfolio) -> Engine:
        """The engine that gives the headline figures."""
        if self.name == "simulate":
            return self.simulation(portfolio)
        engine = (Panjer if self.name == "panjer" else Exact)(portfolio, self.settings.tolerance)
        self._warnings.append(engine.warnings)
        return engine

    def simulation(self, portfolio: Portfolio) -> Simulation:
        engine = Simulation(portfolio, self.settings.years, self.settings.seed)
        self._warnings.append(engine.warnings)
        return engine

    def total(self, portfolio: Portfolio) -> Figures:
        return self(portfolio).total(self.settings.levels)

    def warnings(self) -> list[str]:
        return [warning for made in self._warnings for warning in made]
