"""Changes to the large register, from file in to files out, against the baseline and the floor."""

import sys

from benchmarks import lanes, large, migration, switches
from benchmarks.figures import Figure, figure, growth, median
from benchmarks.harness import SMRS, Bench, Cost
from benchmarks.registers import Register

BASELINE_SAMPLE = 5000  # It costs the same for each instruction, and 100,000 would take 25 minutes.


def measure(bench: Bench, points: Register, runs: int) -> list[Figure]:
    """Call it within `large.register`. Every path must leave the same eras and notices."""
    count = bench.options.instructions or points.size // lanes.SHARE
    real, results, figures = [], set(), []
    files = [lanes.d0205(bench, points.lane(number), count) for number in lanes.RUNS[:runs]]
    count, work = len(files[0].mpans), f"D0205 of {len(files[0].mpans):,}"

    def run_real(file: lanes.File) -> None:
        large.warm(bench)
        real.append(bench.answer(SMRS, "receive", file.path))
        results.add(lanes.result(bench, file))

    # The references go between runs of the real path, so that a drifting machine favours neither.
    run_real(files[0])
    floor, digest = _floor(bench, lanes.d0205(bench, points.lane(lanes.FLOOR), count))
    baseline = None if bench.options.no_baseline else _baseline(bench, points, files[0])
    for file in files[1:]:
        run_real(file)
    if results != {digest}:
        sys.exit("The runs and the floor did not all leave the same register and notices.")
    seconds = bench.first_day = median(real)
    if baseline:
        against = f"the baseline: {baseline:.1f} s"
        figures.append(figure(work, real, against, baseline / seconds, at_least=20))
    figures.append(figure(work, real, f"the floor: {floor:.1f} s", seconds / floor, at_most=3))
    tenth = lanes.d0205(bench, points.lane(lanes.TENTH), max(count // 10, 1))
    large.warm(bench)
    figures += growth(work, real, bench.answer(SMRS, "receive", tenth.path))
    lanes.result(bench, tenth)

    def each(name: str, cost: Cost, number: int, limit: int) -> Figure:
        ratio = (cost.seconds / number) / (seconds / count)
        return figure(f"{number:,} {name}", [cost], "the D0205, for each", ratio, at_most=limit)

    cost = switches.measure(bench, points.lane(lanes.SWITCHES), 2 * count)
    figures.append(each("switches from CSS", cost, 2 * count, 2))
    if (
        moved := max(count // 2, 1)
        if bench.options.migrations is None
        else bench.options.migrations
    ):
        cost = migration.measure(bench, points.lane(lanes.MIGRATION), moved)
        figures.append(each("migrations to MHHS", cost, moved, 3))
    return figures


def _floor(bench: Bench, file: lanes.File) -> tuple[float, str]:
    recording = bench.folder / "recording"
    bench.run(sys.executable, "-m", "benchmarks.recording", file.path, recording)
    large.warm(bench)
    cost = bench.run(sys.executable, "-m", "benchmarks.floor", recording)
    recording.unlink()
    return cost.seconds, lanes.result(bench, file)


def _baseline(bench: Bench, points: Register, done: lanes.File) -> float:
    """Its time for the whole file, from a sample. Starting is counted once, not scaled."""
    sample = lanes.d0205(bench, points.lane(lanes.BASELINE), min(len(done.mpans), BASELINE_SAMPLE))
    large.warm(bench)
    idle = 2 * bench.run(SMRS, "work").seconds
    cost = bench.answer(sys.executable, "-m", "benchmarks.run_baseline", sample.path)
    if lanes.result(bench, sample) != lanes.result(bench, done, len(sample.mpans)):
        sys.exit("The baseline did not leave the same register and notices.")
    return idle + (cost.seconds - idle) * len(done.mpans) / len(sample.mpans)
