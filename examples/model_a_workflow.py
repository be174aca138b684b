"""Model one workflow: its losses a year, what its controls save, and what a better one would. All data are made up."""

import tempfile
from pathlib import Path

import graphrisk

WORKFLOW = """
format: 1
id: refunds
volume: 20000
nodes:
  request: {kind: start}
  enter:
    risks: [{factor: error, per_visit: 0.01, max_loss: 5k}]
  review: {kind: control, detects: {error: 0.9}, cost: 40k}
  pay:
    risks: [{factor: fraud, frequency: 0.1, max_loss: 300k}]
  reconcile: {kind: control, detects: {fraud: 0.5}, cost: 10k}
  done: {kind: end}
edges:
  - {from: request, to: enter}
  - {from: enter, to: review}
  - {from: review, to: enter, probability: 0.05}
  - {from: review, to: pay, probability: 0.95}
  - {from: pay, to: reconcile}
  - {from: reconcile, to: done}
"""
STUDY = """
format: 1
currency: CHF
workflows: [refunds.yaml]
normalised_severity: {family: lognormal, mu: -2.5, sigma: 1.1}
scenarios:
  - id: daily_reconciliation
    changes: [{process: refunds, node: reconcile, detects: {fraud: 0.9}}]
"""

with tempfile.TemporaryDirectory() as temporary:
    folder = Path(temporary)
    (folder / "refunds.yaml").write_text(WORKFLOW)
    (folder / "study.yaml").write_text(STUDY)
    flow = graphrisk.solve_flow(graphrisk.load_workflow(folder / "refunds.yaml"))
    results = graphrisk.run(folder, engine="exact")

rate = results["cells"]["refunds.enter.error"]["rate"]
print(f"{flow.escape('enter', 'error'):.1%} of the errors escape: {rate:.1f} losses a year")
print(f"Expected loss CHF {results.expected_loss:,.0f}; VaR 99.9% CHF {results.value_at_risk(0.999):,.0f}")
for name, control in results["controls"].items():
    print(f"{name} is worth CHF {control['value']:,.0f} a year and costs CHF {control['cost']:,.0f}")
print(
    f"With daily reconciliation, VaR 99.9% is CHF {results['scenarios']['daily_reconciliation']['var']['0.999']:,.0f}"
)
