"""Alembic runs this file, with the connection that the store hands it."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"], version_table="graphrisk_version", render_as_batch=True
)
with context.begin_transaction():
    context.run_migrations()
