"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _create(table: str, *parts: sa.schema.SchemaItem) -> None:
    op.create_table(table, sa.Column("id", sa.Integer, primary_key=True), *parts)


def _to(table: str, optional: bool = False) -> sa.Column:
    return sa.Column(f"{table}_id", sa.Integer, sa.ForeignKey(f"{table}s.id"), nullable=optional, index=True)


def _needed(kind: type[sa.types.TypeEngine], *names: str) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: type[sa.types.TypeEngine], *names: str) -> list[sa.Column]:
    return [sa.Column(name, kind) for name in names]


def upgrade() -> None:
    _create(
        "campaigns",
        *_needed(sa.Text, "code", "name", "opened_at"),
        *_optional(sa.Text, "due", "closed_at"),
        *_needed(sa.JSON, "setting"),
        sa.UniqueConstraint("name"),
    )
    _create("assessors", _to("campaign"), *_needed(sa.Text, "code", "name", "email"))
    _create("questions", _to("campaign"), *_needed(sa.Text, "key"), *_needed(sa.JSON, "subject"))
    _create("assignments", _to("question"), _to("assessor"))
    _create(
        "links",
        _to("campaign"),
        _to("assessor", optional=True),
        *_needed(sa.Text, "token_hash", "created_at"),
        *_optional(sa.Text, "revoked_at"),
        sa.UniqueConstraint("token_hash"),
    )
    _create("receipts", _to("campaign"), *_needed(sa.Text, "file_hash", "recorded_at"))
    _create(
        "entries",
        _to("campaign"),
        _to("question"),
        _to("assessor", optional=True),
        *_needed(sa.Text, "action", "comment", "author", "source", "recorded_at"),
        *_optional(sa.Text, "frequency"),
        *_optional(sa.Double, "min_loss", "max_loss"),
        *_optional(sa.JSON, "typed"),
    )
    message = "entries are only ever appended"
    if op.get_bind().dialect.name == "sqlite":
        for change in ("UPDATE", "DELETE"):
            op.execute(
                f"CREATE TRIGGER no_{change} BEFORE {change} ON entries BEGIN SELECT RAISE(ABORT, '{message}'); END"
            )
    else:
        op.execute(
            f"CREATE FUNCTION graphrisk_refuse() RETURNS trigger AS $$ BEGIN RAISE '{message}'; END $$ LANGUAGE plpgsql"
        )
        op.execute("CREATE TRIGGER no_change BEFORE UPDATE OR DELETE ON entries EXECUTE FUNCTION graphrisk_refuse()")
