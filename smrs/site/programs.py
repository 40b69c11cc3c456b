"""Finding the server programs that we run, and fetching them if the machine has none."""

import fcntl
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from smrs.core.errors import Refused


def is_root() -> bool:
    return os.geteuid() == 0


@contextmanager
def exclusively(lock_file: Path) -> Iterator[None]:
    with lock_file.open("a") as handle:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def candidates(program: str, *patterns: str) -> Iterator[Path]:
    """Each copy of a program: on PATH, in folders matching the patterns, then any we fetched."""
    if on_path := shutil.which(program):
        yield Path(on_path).resolve()
    for pattern in patterns:
        yield from sorted(Path("/").glob(f"{pattern.lstrip('/')}/{program}"), reverse=True)
    for marker in sorted(_cache().glob("*/.complete"), reverse=True):
        if (fetched := marker.parent / "bin" / program).exists():
            yield fetched


def fetch(package: str, version: str) -> Path:
    """Install conda-forge's build into our cache. Returns the folder of its programs."""
    prefix = _cache() / f"{package}-{version}"
    print(
        f"No usable {package} is on this machine. Installing version {version} from conda-forge"
        f" into {prefix}.",
        file=sys.stderr,
    )
    mask = os.umask(0o022)  # Root's server runs these programs as another user.
    try:
        prefix.mkdir(parents=True, exist_ok=True)
        with exclusively(prefix.with_name(f"{prefix.name}.lock")):
            if not (prefix / ".complete").exists():
                import asyncio

                asyncio.run(_install(f"{package} {version}.*", prefix))
                (prefix / ".complete").touch()
    except Exception as error:  # The installer's errors share no narrower base.
        raise Refused(
            f"{package} could not be installed: {error}",
            ["Install it with the machine's package manager, and run the command again."],
        ) from None
    finally:
        os.umask(mask)
    return prefix / "bin"


async def _install(spec: str, prefix: Path) -> None:
    import rattler

    records = await rattler.solve(
        ["conda-forge"],
        [spec],
        gateway=rattler.Gateway(cache_dir=_cache() / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, cache_dir=_cache() / "packages", show_progress=False)


def _cache() -> Path:
    if chosen := os.environ.get("SMRS_CACHE"):
        return Path(chosen).expanduser().resolve()
    return Path("/var/cache/smrs") if is_root() else platformdirs.user_cache_path("smrs")
