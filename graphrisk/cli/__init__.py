"""The ``graphrisk`` command. Each command imports what it needs when it runs, so that ``--help`` answers at once."""

from graphrisk.cli.app import main

__all__ = ["main"]
