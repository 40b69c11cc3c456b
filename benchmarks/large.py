"""A large register, made quickly: a small one is imported, and its rows are multiplied in SQL.

It serves benchmarks that only read. The copies have eras, Registrations, meters and history,
but no aggregator's opening position.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.harness import NOW, SMRS, Bench
from registration.sandbox.population import Population

SEED_POINTS = 10_000
DATABASE = "large"
_WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
_APART = 10**8  # Between the ids of one copy's rows and the next's.
# Each table, with the columns that hold an MPAN and those that hold an id.
_TABLES = {
    "register_meteringpoint": (["mpan"], []),
    "register_change": (["point_id"], ["id"]),
    "register_settledchange": ([], ["number", "change_id"]),
    "register_era": (["point_id"], ["id"]),
    "register_registration": (["point_id"], ["id"]),
    "register_meter": (["point_id"], ["id"]),
    "register_historicalregistration": (["point_id"], ["id", "history_id", "change_id"]),
}
# What a search looks for is each copy's own, so that it finds as many points at any size.
_DISTINCT = {
    "postcode": "chr(65 + copy / 25 % 25) || chr(65 + copy % 25) || substr(postcode, 3)",
    "uprn": "(uprn::bigint + copy * 1000000::bigint)::text",
    "serial_number": "'C' || lpad(copy::text, 4, '0') || right(serial_number, 5)",
}


@contextmanager
def register(bench: Bench, points: int, database: str = DATABASE) -> Iterator[None]:
    """Within this, the bench's commands run on about that many points, in that database."""
    small = seed(points)
    rows, meters = bench.folder / "seed.csv", bench.folder / "seed-meters.csv"
    small.write_register(rows)
    small.write_meters(meters)
    rows.write_text(rows.read_text().replace("NDAB", "NDAA"))  # So that one has over half.
    with bench.copy(database, template="template0"):
        bench.fill(rows, "--meters", meters)
        bench.run(SMRS, "work")
        _multiply(bench, points // small.size, database)
        yield


def seed(points: int) -> Population:
    return Population("99", min(points, SEED_POINTS), NOW.date())


def _multiply(bench: Bench, copies: int, database: str) -> None:
    def run(statement: str) -> tuple:
        return bench.sql(statement, database)

    run(
        "UPDATE register_meteringpoint p SET uprn = 100000000000 + place FROM ("
        " SELECT mpan, row_number() OVER (ORDER BY mpan) AS place FROM register_meteringpoint"
        ") numbered WHERE numbered.mpan = p.mpan"
    )

    # The seed's references are far apart, so each copy takes the ones just after them.
    digits = " + ".join(
        f"{weight} * (twelve / {10 ** (11 - place)} % 10)" for place, weight in enumerate(_WEIGHTS)
    )
    run(
        f"""
        CREATE TABLE copies AS SELECT old, copy, twelve * 10 + ({digits}) % 11 % 10 AS new FROM (
            SELECT mpan AS old, copy, mpan / 10 + copy AS twelve
            FROM register_meteringpoint, generate_series(1, {copies - 1}) copy
        ) numbered
        """
    )
    overlap = "era_no_overlap"
    [rule] = run(f"SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conname = '{overlap}'")
    run(f"ALTER TABLE register_era DROP CONSTRAINT {overlap}")
    for table, (mpans, ids) in _TABLES.items():
        [columns] = run(
            "SELECT array_agg(column_name::text ORDER BY ordinal_position)"
            f" FROM information_schema.columns WHERE table_name = '{table}'"
        )
        changed = _DISTINCT | dict.fromkeys(mpans, "new")
        changed |= {name: f"{name} + copy::bigint * {_APART}" for name in ids}
        values = ", ".join(changed.get(name, name) for name in columns)
        source = (
            f"JOIN copies ON old = {mpans[0]} ORDER BY copy, new"
            if mpans
            else f", generate_series(1, {copies - 1}) copy"
        )
        run(
            "SET session_replication_role = replica;"  # Its foreign keys hold by construction.
            f" INSERT INTO {table} SELECT {values} FROM {table} {source}"
        )
    run(f"ALTER TABLE register_era ADD CONSTRAINT {overlap} {rule}")
    run("DROP TABLE copies")
    run("VACUUM ANALYZE")
    run("CHECKPOINT")
