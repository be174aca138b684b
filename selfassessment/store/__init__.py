"""Where campaigns are kept: SQLite or PostgreSQL, through SQLAlchemy."""
