"""How large an input may be. Each limit is far above ordinary use and is checked before the work that it bounds."""

MEGABYTE = 1024 * 1024

YAML_BYTES = 20 * MEGABYTE
YAML_NESTING = 50
YAML_ALIASES = 50_000
YAML_VALUES = 3_000_000  # With every alias written out.

TABLE_BYTES = 500 * MEGABYTE
TABLE_ROWS = 5_000_000
TABLE_COLUMNS = 1_000
TABLE_CELLS = 60_000_000
WORKBOOK_UNPACKED_BYTES = 1000 * MEGABYTE

WORKFLOW_NODES = 50_000
FORK_NESTING = 100
