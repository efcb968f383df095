"""A database is rewritten without its empty space, and reads the same to every DuckDB."""

import errno
import os
import shutil
import subprocess
import sys

import duckdb
import pytest

from plantrisk.store.database import compacting
from plantrisk.store.database.compacting import compact
from plantrisk.store.database.connection import connect

# A folder made by `pip install --target FOLDER duckdb==1.0.0`.
OLD_CLIENT = os.environ.get("PLANTRISK_OLD_DUCKDB")

AWKWARD = """
CREATE TABLE empty (a INTEGER, b VARCHAR[]);
CREATE TABLE empty_lists AS SELECT range AS n, []::VARCHAR[] AS names FROM range(9);
CREATE TABLE nested AS SELECT map {'k': 'v' || range} AS m, [range / 7, NULL] AS l FROM range(9);
CREATE TABLE empty_maps AS SELECT NULL::MAP(VARCHAR, VARCHAR) AS m;
CREATE TABLE kinds AS SELECT range % 3 = 0 AS b, -range::INTEGER AS i, (range / 3)::FLOAT AS f,
    TIMESTAMP '2026-01-01' + to_days(range::INTEGER) AS t, nullif(range % 5, 0) / 9 AS d
    FROM range(3000);
CREATE TABLE ends_in_nulls AS SELECT if(range < 5, range, NULL) AS n FROM range(40000);
CREATE TABLE ends_in_zeros (n BIGINT USING COMPRESSION uncompressed);
INSERT INTO ends_in_zeros SELECT greatest(500 - range, 0) FROM range(2000);
CREATE TABLE ends_in_zero_bytes AS SELECT ('a' || repeat('\\x00', 4000))::BLOB AS b;
CREATE TABLE long_strings AS SELECT if(range % 4 = 1, NULL, repeat(md5(range::VARCHAR), range * 90))
    AS s FROM range(30);
CREATE TABLE several_row_groups AS SELECT range AS n,
    if(range = 125000, repeat('long', 2000), 'short') AS s FROM range(130000);
CREATE TABLE altered AS FROM range(9); ALTER TABLE altered ADD COLUMN rank INTEGER;
COMMENT ON TABLE kinds IS 'Größen'; COMMENT ON COLUMN kinds.b IS 'A flag.';
"""
# Enough of them for the ids of blocks to take two bytes, and the metadata two blocks.
WIDE = ", ".join(f"range * {n} AS column_{n}" for n in range(25))
SMALL = "".join(f"CREATE TABLE small_{n} AS SELECT {WIDE} FROM range(4);" for n in range(70))

READ_ALL = """
import duckdb, sys
for path in sys.argv[1:]:
    database = duckdb.connect(path, read_only=True)
    for (table,) in database.sql("SHOW TABLES").fetchall():
        print(table, database.sql(f'SELECT to_json(r) FROM "{table}" r').fetchall())
"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("written") / "results.duckdb"
    with connect(path) as database:
        database.execute(f"BEGIN; {SMALL} {AWKWARD} COMMIT; UPDATE altered SET rank = range")
    return path


@pytest.fixture
def copy(written, tmp_path):
    return shutil.copyfile(written, tmp_path / written.name)


def whole(path):
    with duckdb.connect(path, read_only=True) as database:
        columns = database.sql(
            "SELECT table_name, t.comment, column_name, data_type, c.comment "
            "FROM duckdb_tables() t JOIN duckdb_columns() c USING (table_name) ORDER BY ALL"
        ).fetchall()
        tables = {table for table, *_ in columns}
        digest = "SELECT md5(string_agg(r::VARCHAR ORDER BY rowid)) FROM {} r"
        rows = {name: database.execute(digest.format(name)).fetchall() for name in tables}
        return rows | {"columns": columns}


def test_it_holds_the_same_tables_in_a_fraction_of_the_space(written, copy):
    assert compact(copy, copy.with_name("draft"))

    assert list(copy.parent.iterdir()) == [copy]
    assert copy.stat().st_size < written.stat().st_size / 4
    assert whole(copy) == whole(written)
    with duckdb.connect(copy) as database:  # Filters go by the statistics.
        assert database.sql("SELECT i FROM kinds WHERE i <= -2999").fetchall() == [(-2999,)]


def test_dropping_a_table_frees_no_block_that_another_shares(written, copy):
    assert compact(copy, copy.with_name("draft"))
    dropped = [*(f"small_{n}" for n in range(69)), "kinds", "long_strings"]
    for change in (
        "".join(f"DROP TABLE {name};" for name in dropped),
        "CREATE TABLE mine AS SELECT random() FROM range(500000); INSERT INTO empty VALUES (1, [])",
        "DROP TABLE mine; DELETE FROM empty",
    ):
        with connect(copy) as database:
            database.execute(f"SET debug_verify_blocks = true; {change}; CHECKPOINT")

    left = {name: rows for name, rows in whole(written).items() if name not in dropped}
    assert whole(copy) | {"columns": None} == left | {"columns": None}


def test_with_no_room_for_the_rewrite_the_original_stays(written, copy, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(compacting, "_write_block", full)
    assert not compact(copy, copy.with_name("draft"))
    assert list(copy.parent.iterdir()) == [copy]
    assert copy.read_bytes() == written.read_bytes()


def test_a_rewrite_that_reads_differently_is_thrown_away(written, copy, monkeypatch):
    monkeypatch.setattr(compacting, "_VALUE_BYTES", 0)  # The next table covers the zeros.

    assert not compact(copy, copy.with_name("draft"))
    assert [path.read_bytes() for path in copy.parent.iterdir()] == [written.read_bytes()]


@pytest.mark.parametrize(
    "sql",
    [
        "CREATE VIEW v AS SELECT 1",
        "CREATE TABLE t (a INTEGER PRIMARY KEY)",
        "CREATE TABLE t AS SELECT 1.5::DECIMAL(9, 2)",
        "CREATE TABLE t AS FROM range(9); CHECKPOINT; DELETE FROM t WHERE range = 3",
    ],
)
def test_what_a_run_never_writes_is_left_as_it_is(tmp_path, sql):
    path = tmp_path / "results.duckdb"
    with connect(path) as database:
        database.execute(sql)
    before = path.read_bytes()

    assert not compact(path, tmp_path / "draft")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


@pytest.mark.skipif(not OLD_CLIENT, reason="PLANTRISK_OLD_DUCKDB is not set")
def test_duckdb_1_0_reads_every_row(copy, plant_a_out):
    assert compact(copy, copy.with_name("draft"))
    paths = [copy, *plant_a_out.rglob("results.duckdb")]

    def read(script, **variables):
        command = [sys.executable, "-c", script, *paths]
        return subprocess.check_output(command, env=os.environ | variables, text=True)

    old = read(READ_ALL + "assert duckdb.__version__ == '1.0.0'", PYTHONPATH=OLD_CLIENT)
    assert old.splitlines() == read(READ_ALL).splitlines()
