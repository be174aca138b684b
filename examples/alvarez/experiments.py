"""Four experiments of Alvarez 2001 on made-up losses, in millions. Run: python experiments.py"""

import tempfile
from pathlib import Path

import numpy as np

import graphrisk as gr

FRAUD, MISSELLING = gr.TALN(-3.5, 1.5, 3.15), gr.TALN(-4.0, 1.8, 3.8)
THRESHOLD, COUNT = 0.025, 100_000
rng = np.random.default_rng(2001)


def fitted_var(losses: np.ndarray, years: float, family: str = "taln", method: str = "moments") -> float:
    """VaR 99.9% of the cell that is fitted to the losses above the threshold."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "losses.csv"
        np.savetxt(file, losses, fmt="%.6f", header="amount", comments="")
        fits = gr.fit(
            file, collection_threshold=THRESHOLD, period_years=years, families=[family], method=method, bootstrap=0
        )
    return fits["severity"][family]["figures"]["var"]["0.999"]


def years_of(severity: gr.TALN) -> float:
    """How long it takes to record COUNT losses, at the paper's 15 a year above 0.1."""
    return float(COUNT / 15 * severity.sf(0.1) / severity.sf(THRESHOLD))


fraud, misselling = (gr.Above(severity, THRESHOLD).sample(COUNT, rng) for severity in (FRAUD, MISSELLING))
clean = fitted_var(fraud, years_of(FRAUD))

# Section 5.1: a third of the mis-selling losses above 0.05 are booked as fraud.
strays = misselling[(misselling > 0.05) & (rng.random(COUNT) < 1 / 3)]
mixed = fitted_var(np.concatenate([fraud, strays]), years_of(FRAUD))
print(f"Misclassified: VaR of fraud is {clean:.1f} when clean, and {mixed:.1f} with stray losses.")

# Section 5.1: each mis-selling loss above 0.1 is booked in three parts, as if they were three events.
large = misselling > 0.1
parts = (misselling[large, None] * rng.dirichlet([2, 2, 2], large.sum())).ravel()
whole = fitted_var(misselling, years_of(MISSELLING), method="likelihood")
split = fitted_var(np.concatenate([misselling[~large], parts]), years_of(MISSELLING), method="likelihood")
print(f"Split: VaR of mis-selling is {whole:.0f} from whole events, and {split:.0f} from their parts.")

# Section 2.3: three years with 13 recorded losses a year, a thousand times.
recorded = gr.Above(FRAUD, THRESHOLD)
counts = rng.poisson(3 * 13, 1000)
means = np.add.reduceat(recorded.sample(counts.sum(), rng), np.cumsum(counts) - counts) / counts
share = np.mean(means > FRAUD.expected_value())
print(f"Means: the mean recorded loss is above the true mean loss in {share:.1%} of histories.")

# Section 3: a Weibull fitted to losses that are truly TALN.
taln, weibull = (fitted_var(misselling, years_of(MISSELLING), family, "likelihood") for family in ("taln", "weibull"))
true = gr.run(gr.Cell("true", 15, gr.Above(MISSELLING, 0.1)), engine="exact").value_at_risk()
print(f"Weibull: VaR of mis-selling is {true:.0f}; a fitted TALN gives {taln:.0f}, and a Weibull {weibull:.0f}.")
