"""The release, in one place for the package metadata and for the provenance of results."""

__version__ = "1.0.0"
