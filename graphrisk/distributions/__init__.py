"""Frequencies (losses a year) and severities (the amount of one loss)."""
