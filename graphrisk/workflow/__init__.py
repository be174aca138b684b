"""Workflows as graphs, and how cases and failures flow through them."""
