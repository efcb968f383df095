"""Opening DuckDB files, and quoting for SQL."""

from pathlib import Path

import duckdb

DATABASE_FILE = "results.duckdb"

Connection = duckdb.DuckDBPyConnection


def connect(path: Path | None = None) -> Connection:
    """Open a file, or none, so that nothing is downloaded and DuckDB 1.x can read what we write."""
    connection = duckdb.connect(
        # A relative path that starts with "md:" or "~" would mean something else.
        path.absolute() if path else ":memory:",
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "storage_compatibility_version": "v1.0.0",
        },
    )
    connection.execute("SET enable_progress_bar = false")
    return connection


def attach_draft(connection: Connection, path: Path, name: str) -> None:
    """For a file that is thrown away if we stop halfway, and so needs no write-ahead log."""
    file = literal(str(path.absolute()))
    layout = "STORAGE_VERSION 'v1.0.0'"
    connection.execute(f"ATTACH {file} AS {name} ({layout}, RECOVERY_MODE no_wal_writes)")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the few statements that take no parameters, such as COMMENT and ATTACH."""
    return "'" + text.replace("'", "''") + "'"
