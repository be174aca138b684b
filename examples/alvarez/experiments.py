"""Four experiments of Alvarez 2001 on made-up losses, in millions. Run: python experiments.py"""

import tempfile
from pathlib import Path

import numpy as np

import graphrisk as gr

FRAUD, MISSELLING = gr.TALN(-3.5, 1.5, 3.15), gr.TALN(-4.0, 1.8, 3.8)
THRESHOLD, COUNT = 0.025, 100_000
rng = np.random.default_rng(2001)


def history(losses: np.ndarray, severity: gr.TALN) -> gr.LossHistory:
    """The losses above the threshold, recorded for as long as `severity` takes to give COUNT of them."""
    years = float(COUNT / 15 * severity.sf(0.1) / severity.sf(THRESHOLD))  # The paper has 15 a year above 0.1.
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "losses.csv"
        file.write_text("amount\n" + "".join(f"{loss:.6f}\n" for loss in losses.tolist()), encoding="utf-8")
        return gr.load_losses(file, collection_threshold=THRESHOLD, period_years=years)


def fitted_var(losses: gr.LossHistory, family: str = "taln", method: str = "moments") -> float:
    """VaR 99.9% of the cell that is fitted to the losses."""
    return gr.fit(losses, families=[family], method=method, bootstrap=0)["severity"][family]["figures"]["var"]["0.999"]


fraud, misselling = (gr.Above(severity, THRESHOLD).sample(COUNT, rng) for severity in (FRAUD, MISSELLING))
clean = fitted_var(history(fraud, FRAUD))

# Section 5.1: a third of the mis-selling losses above 0.05 are booked as fraud.
strays = misselling[(misselling > 0.05) & (rng.random(COUNT) < 1 / 3)]
mixed = fitted_var(history(np.concatenate([fraud, strays]), FRAUD))
print(f"Misclassified: VaR of fraud is {clean:.1f} when clean, and {mixed:.1f} with stray losses.")

# Section 5.1: each mis-selling loss above 0.1 is booked in three parts, as if they were three events.
large = misselling > 0.1
parts = (misselling[large, None] * rng.dirichlet([2, 2, 2], large.sum())).ravel()
events = history(misselling, MISSELLING)
booked = history(np.concatenate([misselling[~large], parts]), MISSELLING)
whole, split = (fitted_var(losses, method="likelihood") for losses in (events, booked))
print(f"Split: VaR of mis-selling is {whole:.0f} from whole events, and {split:.0f} from their parts.")
whole_by_moments, split_by_moments = fitted_var(events), fitted_var(booked)
print(f"Split, fitted by moments: {whole_by_moments:.0f} and {split_by_moments:.0f}.")

# Section 2.3: three years with 13 recorded losses a year, a thousand times.
recorded = gr.Above(FRAUD, THRESHOLD)
counts = rng.poisson(3 * 13, 1000)
means = np.add.reduceat(recorded.sample(counts.sum(), rng), np.cumsum(counts) - counts) / counts
share = np.mean(means > FRAUD.expected_value())
print(f"Means: the mean recorded loss is above the true mean loss in {share:.1%} of histories.")

# Section 3: a Weibull fitted to losses that are truly TALN.
taln, weibull = whole, fitted_var(events, "weibull", "likelihood")
true = gr.run(gr.Cell("true", 15, gr.Above(MISSELLING, 0.1)), engine="exact").value_at_risk()
print(f"Weibull: VaR of mis-selling is {true:.0f}; a fitted TALN gives {taln:.0f}, and a Weibull {weibull:.0f}.")
