"""The tables as they are today. Moments are ISO 8601 text in UTC, which reads the same in every database."""

from sqlalchemy import JSON, Column, Double, ForeignKey, Integer, MetaData, Table, Text, UniqueConstraint
from sqlalchemy.schema import SchemaItem

REVISION = "0001"
metadata = MetaData()


def _table(name: str, *parts: SchemaItem) -> Table:
    return Table(name, metadata, Column("id", Integer, primary_key=True), *parts)


def _link(to: str, nullable: bool = False) -> Column:
    return Column(f"{to}_id", Integer, ForeignKey(f"{to}s.id"), nullable=nullable, index=True)


def _texts(*names: str, nullable: bool = False) -> list[Column]:
    return [Column(name, Text, nullable=nullable) for name in names]


campaigns = _table(
    "campaigns",
    *_texts("code", "name", "opened_at"),
    *_texts("due", "closed_at", nullable=True),
    Column("setting", JSON, nullable=False),
    UniqueConstraint("name"),
)
assessors = _table("assessors", _link("campaign"), *_texts("code", "name", "email"))
questions = _table("questions", _link("campaign"), *_texts("key"), Column("subject", JSON, nullable=False))
assignments = _table("assignments", _link("question"), _link("assessor"))
# A link without an assessor is the coordinator's.
links = _table(
    "links",
    _link("campaign"),
    _link("assessor", nullable=True),
    *_texts("token_hash", "created_at"),
    *_texts("revoked_at", nullable=True),
    UniqueConstraint("token_hash"),
)
receipts = _table("receipts", _link("campaign"), *_texts("file_hash", "recorded_at"))
# Drafts, answers and the coordinator's decisions, in one order. A trigger refuses updates and deletions.
entries = _table(
    "entries",
    _link("campaign"),
    _link("question"),
    _link("assessor", nullable=True),
    *_texts("action", "comment", "author", "source", "recorded_at"),
    *_texts("frequency", nullable=True),
    Column("min_loss", Double),
    Column("max_loss", Double),
    Column("typed", JSON),
)
