"""BPMN 2.0 models as workflows."""
