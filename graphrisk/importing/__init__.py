"""Workflows from what a bank already has: BPMN models and event logs."""
