"""From evidence to cells: merging workflows with assessments, and fitting their shared severity."""
