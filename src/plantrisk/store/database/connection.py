"""Opening DuckDB files, and quoting for SQL."""

from pathlib import Path

import duckdb

DATABASE_FILE = "results.duckdb"

Connection = duckdb.DuckDBPyConnection


# Readable by every 1.x client. Each table takes at least one block of 256 kB.
PORTABLE = "STORAGE_VERSION 'v1.0.0'"
# A tenth of the size for a small run, and readable from DuckDB 1.2.
COMPACT_BLOCK_BYTES = 16_384
COMPACT = f"STORAGE_VERSION 'v1.2.0', BLOCK_SIZE {COMPACT_BLOCK_BYTES}"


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


def attach_draft(connection: Connection, path: Path, name: str, layout: str) -> None:
    """For a file that is thrown away if we stop halfway, and so needs no write-ahead log."""
    file = literal(str(path.absolute()))
    connection.execute(f"ATTACH {file} AS {name} ({layout}, RECOVERY_MODE no_wal_writes)")


def rewrite(source: Path, target: Path, layout: str) -> bool:
    """Copy a database into `PORTABLE` or `COMPACT`. If it is so already, do nothing: False."""
    with connect() as connection:
        connection.execute(f"SET temp_directory = {literal(f'{target.absolute()}.tmp')}")
        connection.execute(f"ATTACH {literal(str(source.absolute()))} AS source (READ_ONLY)")
        sizes = "SELECT block_size FROM pragma_database_size() WHERE database_name = 'source'"
        is_compact = connection.execute(sizes).fetchall() == [(COMPACT_BLOCK_BYTES,)]
        if is_compact == (layout == COMPACT):
            return False
        attach_draft(connection, target, "target", layout)
        connection.execute("COPY FROM DATABASE source TO target; CHECKPOINT target")
    return True


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the few statements that take no parameters, such as COMMENT and ATTACH."""
    return "'" + text.replace("'", "''") + "'"
