"""Event logs as workflows."""
