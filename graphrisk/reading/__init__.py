"""YAML, tables, amounts and dates as people save them."""
