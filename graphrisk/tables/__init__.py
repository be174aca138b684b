"""Results as tables: the one layout that the terminal, the report, the workbook and notebooks share."""
