"""Recomputes the tables of docs/validation.md, and rewrites those that are out of date."""

import argparse
import sys

import alvarez
import ebnoether
import feria
import jimenez
from page import EXAMPLES, refreshed

PAGE = EXAMPLES.parent / "docs" / "validation.md"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and exit with 1 if a table is out of date")
    check = parser.parse_args().check
    tables = ebnoether.tables() | alvarez.tables() | jimenez.tables() | feria.tables()
    page, stale = refreshed(PAGE.read_text(encoding="utf-8"), tables)
    if not stale:
        print(f"All {len(tables)} tables are up to date.")
    elif check:
        print(f"Out of date: {', '.join(stale)}. Run this again without --check, then reread the text around them.")
        return 1
    else:
        PAGE.write_text(page, encoding="utf-8", newline="\n")
        print(f"Rewrote {', '.join(stale)}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
