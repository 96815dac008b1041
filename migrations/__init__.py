"""Alembic migrations. They alone create and change the schema. Never edit a released one."""
