"""`smrs show`, from start to end, against `manage.py check` of a new Django project."""

import sys

from benchmarks.figures import Figure, figure, median
from benchmarks.harness import SMRS, Bench
from benchmarks.registers import Register

TURNS_A_RUN = 5


def measure(bench: Bench, points: Register, runs: int) -> list[Figure]:
    """Call it within `large.register`."""
    project, mpan = bench.folder / "bare", points.mpan(0)
    project.mkdir()
    bench.run(sys.executable, "-m", "django", "startproject", "bare_project", project)
    turns = [
        (bench.run(sys.executable, project / "manage.py", "check"), bench.run(SMRS, "show", mpan))
        for _ in range(1 + runs * TURNS_A_RUN)
    ]
    if not bench.out.read_text().startswith(mpan):
        sys.exit(f"`smrs show` did not show {mpan}.")
    bare, ours = zip(*turns[1:], strict=True)  # The first compiles the project.
    against = f"a bare check: {median(bare):.2f} s"
    return [figure("smrs show", ours, against, median(ours) / median(bare), at_most=1.5)]
