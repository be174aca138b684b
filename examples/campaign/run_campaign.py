"""A whole campaign through the Python API, on made-up data. It works on a temporary copy of this folder."""

import shutil
import tempfile
from pathlib import Path

import graphrisk
from selfassessment import open_campaign

with tempfile.TemporaryDirectory() as temporary:
    unit = Path(shutil.copytree(Path(__file__).parent, Path(temporary) / "unit"))
    campaign = open_campaign(
        unit, unit / "campaign.db", roster=unit / "roster.csv", factors=["error", "fraud"], due="2026-03-31"
    )
    campaign.write_forms(unit / "forms")

    collected = campaign.collect(unit / "returned")
    print(f"{collected.added} answers in {collected.forms} forms, {len(collected.problems)} problems")
    print(campaign.flags()[["Flag", "Effect on VaR"]].round(-3))

    campaign.override("transfers.release.fraud", "The release limit is 2m.", max_loss=2_000_000)
    campaign.send_back("Cheque clearing.error", "Six losses are on record, one of 48,000.")
    campaign.answer("Cheque clearing.error", "Back office", "high", 60_000, comment="Corrected by telephone.")

    unanswered = campaign.close(unit / "assessments.csv", replace=True)
    results = graphrisk.run(unit, engine="exact")
    print(f"{len(unanswered)} unanswered; VaR 99.9% is CHF {results.value_at_risk(0.999) / 1e6:.2f}m")
