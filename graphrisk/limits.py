"""How large an input may be. Each limit is far above ordinary use and is checked before the work that it bounds."""

MEGABYTE = 1024 * 1024

YAML_BYTES = 20 * MEGABYTE
YAML_NESTING = 50
YAML_ALIASES = 50_000
YAML_VALUES = 3_000_000  # With every alias written out.
YAML_CHARACTERS_PER_VALUE = 20  # A longer text counts as several values.

TABLE_BYTES = 500 * MEGABYTE
TABLE_ROWS = 5_000_000
TABLE_COLUMNS = 1_000
TABLE_CELLS = 60_000_000
TABLE_LINE_CHARACTERS = 1_000_000
SPARSE_SHEET_CELLS = 5_000_000  # The span of a worksheet in which fewer than 2% of the cells are filled.
WORKBOOK_UNPACKED_BYTES = 1000 * MEGABYTE

WORKFLOW_NODES = 50_000
FORK_NESTING = 100

XML_NESTING = 200
BPMN_BYTES = 50 * MEGABYTE  # Unpacked.
BPMN_STEPS = 20_000  # With every call laid in line.
BPMN_NESTING = 50  # Of sub-processes and calls.
BPMN_REPAIR_WORK = 1_000_000  # Steps, summed over the rounds that it takes to make the forks nest.
XES_BYTES = 2000 * MEGABYTE  # Unpacked.
LOG_ACTIVITIES = 5_000
LOG_EDGES = 100_000

STUDY_LEVELS = 1_000
RECORDED_YEARS = 10_000
SIMULATED_YEARS = 100_000_000
SIMULATED_LOSSES_A_YEAR = 1_000_000_000  # Of one risk.
JOINT_BYTES = 2000 * MEGABYTE
RESULTS_BYTES = 1000 * MEGABYTE
