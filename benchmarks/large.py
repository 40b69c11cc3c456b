"""Building a `Register` quickly: its original is imported, and every row is multiplied in SQL.

The copies have all that an import gives, history included, but no aggregator's opening position.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.harness import EMPTY, SMRS, Bench
from benchmarks.registers import COPIES, Register

DATABASE = "large"
_WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
_APART = 10**7  # Between the ids of one copy's rows and the next's.
_IDS = ("id", "history_id", "change_id", "number")
_PARTS = ("era", "registration", "meter")
TABLES = (
    *(f"register_{kind}meteringpoint" for kind in ("", "historical")),
    "register_change",
    "register_settledchange",
    *(f"register_{kind}{part}" for part in _PARTS for kind in ("", "historical")),
    "registration_due",
)
_ONLY_APPENDED_TO = "historical.*pkey|change_(pkey|actor|time|transaction)|settled"
# What a search looks for is each copy's own, so that it finds as many points at any size.
_DISTINCT = {
    "postcode": "chr(65 + copy / 25 % 25) || chr(65 + copy % 25) || substr(postcode, 3)",
    "uprn": "(new / 10)::text",
    "serial_number": "'C' || lpad(copy::text, 4, '0') || right(serial_number, 5)",
    "mpan": "new",
    "point_id": "new",
}


@contextmanager
def register(bench: Bench, points: Register, database: str = DATABASE) -> Iterator[None]:
    """Within this, the bench's commands run on a copy of that register, in that database."""
    built = f"built_{points.original.size}_by_{points.copies}"
    if not bench.sql(f"SELECT 1 FROM pg_database WHERE datname = '{built}'"):
        _build(bench, points, built)
    with bench.copy(database, template=built):
        if bench.options.keep:
            bench.run(SMRS, "init")  # It may be older than the program.
        bench.run(SMRS, "work")
        yield


def warm(bench: Bench) -> None:
    """Put the indexes that a change uses in memory, as a running service has them, and no rows."""
    tables = ", ".join(f"'{name}'::regclass" for name in TABLES)
    bench.sql(
        "CREATE EXTENSION IF NOT EXISTS pg_prewarm; SELECT pg_prewarm(indexrelid) FROM pg_index"
        f" WHERE indrelid IN ({tables}) AND indexrelid::regclass::text !~ '{_ONLY_APPENDED_TO}'",
        DATABASE,
    )
    bench.settle()


def _build(bench: Bench, points: Register, name: str) -> None:
    rows, meters = bench.folder / "original.csv", bench.folder / "original-meters.csv"
    points.original.write_register(rows)
    points.original.write_meters(meters)
    # It takes its name last, so that an interrupted build is never taken for a whole one.
    with bench.copy("building", template=EMPTY, keep_as=name):
        bench.fill(rows, "--meters", meters)
        bench.run(SMRS, "parties", "admit", *_ADMITTED)
        bench.run(SMRS, "work")
        _multiply(bench, points.copies)


_ADMITTED = [
    *(f"{mpid}:X" for mpid in ("ALFA", "BRVO", "CHRL", "DLTA")),
    *"NDAA:B NDAB:B BOTH:B HDAA:A HDAB:A BOTH:A".split(),
]


def _multiply(bench: Bench, copies: int) -> None:
    def run(statement: str) -> tuple:
        # The foreign keys hold by construction, and the history's triggers must let it be rebuilt.
        return bench.sql(statement, "building", session_replication_role="replica")

    assert copies <= COPIES
    digits = " + ".join(
        f"{weight} * (twelve / {10 ** (11 - place)} % 10)" for place, weight in enumerate(_WEIGHTS)
    )
    run(
        f"""
        CREATE TABLE copies AS SELECT old, copy, twelve * 10 + ({digits}) % 11 % 10 AS new FROM (
            SELECT mpan AS old, copy, mpan / 10 + copy * 10000000::bigint AS twelve
            FROM register_meteringpoint, generate_series(0, {copies - 1}) copy
        ) numbered;
        CREATE INDEX ON copies (copy); ANALYZE copies
        """
    )
    rebuilding = []
    for table in TABLES:
        rebuilding += _drop_indexes(bench, table)
        [columns] = run(
            "SELECT array_agg(column_name::text ORDER BY ordinal_position)"
            f" FROM information_schema.columns WHERE table_name = '{table}'"
        )
        ids = (name for name in columns if name in _IDS or name.endswith("_set_by"))
        changed = _DISTINCT | {name: f"{name} + copy::bigint * {_APART}" for name in ids}
        values = ", ".join(changed.get(name, name) for name in columns)
        point = next((name for name in ("mpan", "point_id") if name in columns), None)
        source = f"copies ON old = {point}" if point else "(SELECT %s AS copy) one ON true"
        each = f"INSERT INTO {table} SELECT {values} FROM original JOIN {source} WHERE copy = %s"
        inserts = (
            each.replace("%s", str(copy)) + f" ORDER BY {point or 1}" for copy in range(copies)
        )
        run(
            f"CREATE TEMPORARY TABLE original AS SELECT * FROM {table}; ANALYZE original;"
            f" DELETE FROM {table}; {'; '.join(inserts)}"
        )
        for name in {"id", "history_id"}.intersection(columns):
            run(f"SELECT setval(pg_get_serial_sequence('{table}', '{name}'), {copies * _APART})")
    run("DROP TABLE copies")
    # Adding the exclusion constraint takes longest, and locks its table, whose indexes then wait.
    rebuilding.sort(key=lambda one: ("EXCLUDE" not in one, ".register_era " in one))
    bench.at_once(rebuilding, "building")
    bench.at_once([f"VACUUM (FREEZE, ANALYZE) {table}" for table in TABLES], "building")
    run("ANALYZE registration_survey")


def _drop_indexes(bench: Bench, table: str) -> list[str]:
    """All but the keys, which are filled in order. Returns what builds them again."""
    [found] = bench.sql(
        f"""
        SELECT coalesce(json_agg(json_build_array(
            indexrelid::regclass, pg_get_indexdef(indexrelid), pg_get_constraintdef(rule.oid)
        )), '[]')
        FROM pg_index LEFT JOIN pg_constraint rule ON conindid = indexrelid AND contype = 'x'
        WHERE indrelid = '{table}'::regclass AND NOT indisunique
        """,
        "building",
    )
    building = []
    for name, index, rule in found:
        alter = f"ALTER TABLE {table}"
        bench.sql(f"{alter} DROP CONSTRAINT {name}" if rule else f"DROP INDEX {name}", "building")
        building.append(f"{alter} ADD CONSTRAINT {name} {rule}" if rule else index)
    return building
