"""Which rows of a table belong to a project, as the foreign keys tell it."""

from sqlalchemy import ColumnElement, Table, select

from hamlet.platform.projects.tables import Project
from hamlet.workflows.tables import metadata

# A test fails for any other table from which no foreign key leads to a project.
SHARED_TABLES = {
    *("users", "sign_ins", "password_attempts", "api_tokens", "setup_links", "invitations"),
    *("audit_entries", "audit_key", "workers"),
}


def rows_by_table(project: Project) -> dict[Table, ColumnElement[bool]]:
    """The condition for each table that holds rows of the project, parents before children."""
    projects = metadata.tables[Project.__tablename__]
    owned: dict[Table, ColumnElement[bool]] = {projects: projects.c.id == project.id}
    steps = {projects: 0}
    for table in metadata.sorted_tables:
        keys = [k for k in table.foreign_keys if k.column.table in owned and not k.parent.nullable]
        if keys:
            key = min(keys, key=lambda key: (steps[key.column.table], key.parent.name))
            parent = key.column.table
            parents = select(key.column).where(owned[parent]).correlate(None)
            owned[table], steps[table] = key.parent.in_(parents), steps[parent] + 1
    return owned
