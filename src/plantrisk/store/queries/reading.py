"""Opening a published database to read it, whoever else has it open."""

import json
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from plantrisk.plant.errors import UserError
from plantrisk.store.database.connection import DATABASE_FILE, Connection, identifier, literal
from plantrisk.store.publishing.history import add_history, kept_runs
from plantrisk.store.publishing.output import Output, require_known_format

HARM_TO_PEOPLE = ("deaths_per_year", "lethal_area_m2_per_year")
_QUERY_WORDS = {"select", "from", "with", "pivot", "unpivot", "describe", "summarize", "("}


def database_of(out: Path) -> Path:
    """The database of an output folder. The file itself may be named too."""
    path = out if out.is_file() else out / DATABASE_FILE
    if not path.is_file():
        raise UserError(
            f"There are no results in {out}. Name the output folder of a run, "
            f"which holds {DATABASE_FILE}."
        )
    return path


def site_database_of(out: Path) -> Path:
    """As `database_of`, for a command that is about one site."""
    path = database_of(out)
    if Output(path.parent).is_portfolio:
        raise UserError(f"{out} holds a portfolio. Name one of the folders under its sites.")
    return path


@contextmanager
def _attached(path: Path) -> Iterator[Connection]:
    # Connecting by path could hand back this process's cached copy of a file since replaced.
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "python_enable_replacements": False,
        "temp_directory": "",
    }
    with duckdb.connect(":memory:", config=config) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(f"ATTACH {literal(str(path.absolute()))} AS results (READ_ONLY)")
        connection.execute("USE results")
        yield connection


def is_free(path: Path) -> bool:
    """Whether no writer holds the database."""
    try:
        with _attached(path):
            return True
    except duckdb.Error:
        return False


def has_abandoned_wal(path: Path) -> bool:
    """Whether a WAL lies beside the database, with no writer that would take it in."""
    if not _wal_of(path).exists():
        return False
    try:
        with _attached(path):
            return True
    except duckdb.Error as error:
        return "replaying WAL" in str(error)


def _wal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _copy(path: Path, copy: Path) -> None:
    """Windows lets nobody read a file that DuckDB has open for writing, so that is made again."""
    try:
        shutil.copyfile(path, copy)
    except PermissionError as error:
        output = Output(path.parent)
        try:
            latest = kept_runs(output)[-1]
            shutil.copyfile(output.runs / latest.run_id / DATABASE_FILE, copy)
        except (IndexError, OSError):
            raise UnreadableError(
                f"{path} is open for writing in another program, or protected. "
                "Close it there, or open it read-only."
            ) from error
        add_history(copy.parent, output, latest)


@contextmanager
def read_database(path: Path) -> Iterator[Connection]:
    """A connection that can read this database and touch nothing else."""
    with ExitStack() as stack:
        try:
            connection = None
            if not _wal_of(path).exists():
                with suppress(duckdb.Error):
                    connection = stack.enter_context(_attached(path))
            if connection is None:
                # A writer holds the file, or DuckDB would replay a WAL that may be that of the
                # file which this one replaced.
                copy = Path(stack.enter_context(TemporaryDirectory())) / DATABASE_FILE
                _copy(path, copy)
                connection = stack.enter_context(_attached(copy))
            [(version,)] = connection.execute("SELECT max(format_version) FROM runs").fetchall()
        except duckdb.Error as error:
            cause = str(error).splitlines()[0]
            raise UnreadableError(f"{path} is not a plantrisk database. {cause}") from error
        require_known_format(version or 0, path)
        connection.execute(
            "SET enable_external_access = false; SET disabled_filesystems = 'LocalFileSystem'; "
            "SET lock_configuration = true"
        )
        try:
            yield connection
        except duckdb.Error as error:
            raise UnreadableError(f"{path} cannot be read. {str(error).splitlines()[0]}") from error


class UnreadableError(UserError):
    """The file is damaged, locked or someone else's."""


def records(connection: Connection, sql: str, parameters: Any = None) -> list[dict[str, Any]]:
    names = [column[0] for column in connection.execute(sql, parameters).description]
    return [dict(zip(names, row, strict=True)) for row in connection.fetchall()]


def columns_of(connection: Connection, table: str) -> list[str]:
    """Empty where the version that wrote the database had no such table."""
    try:
        return list(connection.sql(f"FROM {identifier(table)}").columns)
    except duckdb.CatalogException:
        return []


def rank_by_of(settings: str) -> list[str]:
    """From the JSON of a run's settings."""
    return list(json.loads(settings)["method"]["rank_by"])


def leading_measure(connection: Connection) -> str:
    """The first of `rank_by` in which any item has a risk: with nobody about, not the deaths."""
    [(settings,)] = connection.execute("SELECT settings FROM site").fetchall()
    names = rank_by_of(settings)
    some = "FROM equipment_risk WHERE {} > 0 LIMIT 1"
    found = (n for n in names if connection.execute(some.format(identifier(n))).fetchall())
    return next(found, names[-1])


def leading(columns: Iterable[str], rank_by: Sequence[str]) -> list[str]:
    """The columns, with those of harm to people first where the study ranks by one of them."""
    first = [rank_by[0], *HARM_TO_PEOPLE] if rank_by[0] in HARM_TO_PEOPLE else []
    return sorted(columns, key=lambda name: first.index(name) if name in first else len(first))


def measures_of(connection: Connection) -> list[str]:
    """The columns of `equipment_risk` that add up over items, whichever version wrote them."""
    columns = connection.execute("DESCRIBE equipment_risk").fetchall()
    names = [name for name, kind, *_ in columns if kind == "DOUBLE" and name != "error_per_year"]
    return sorted(names, key=lambda name: name != "risk_value")


@contextmanager
def user_query(connection: Connection, sql: str, parameters: Any = None) -> Iterator[Connection]:
    """Run one query of a user's. A fault in it, even while its rows are fetched, is theirs."""
    try:
        statements = connection.extract_statements(sql)
        if len(statements) != 1 or not _only_reads(statements[0]):
            raise UserError("Give one query that only reads, such as SELECT, DESCRIBE or PIVOT.")
        yield connection.execute(sql, parameters)
    except duckdb.Error as error:
        raise UserError(str(error)) from error


def _only_reads(statement: duckdb.Statement) -> bool:
    if statement.type.name == "MULTI":
        # A PIVOT is several statements inside, so its type does not say what it does.
        tokens = duckdb.tokenize(statement.query)
        start = next(offset for offset, kind in tokens if kind.name != "comment")
        word = re.match(r"\w+|.", statement.query.encode()[start:].decode())
        return word is not None and word[0].lower() in _QUERY_WORDS
    return statement.type.name == "SELECT"
