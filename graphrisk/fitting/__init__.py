"""Estimators and tests: from observed losses to distributions."""
