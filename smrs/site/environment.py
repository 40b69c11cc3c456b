"""What the environment variables say. Each default is the safe one."""

import os
import secrets
import tempfile
from pathlib import Path
from typing import Any

import dj_database_url
import platformdirs

from smrs.core.errors import Refused
from smrs.site.postgres import PrivateServer
from smrs.site.programs import is_root


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in {"1", "true", "yes", "on"}


def listed(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def home() -> Path:
    if chosen := os.environ.get("SMRS_HOME"):
        return Path(chosen).expanduser().resolve()
    # Root's database runs as another user, who cannot reach into root's own folders.
    return Path("/var/lib/smrs") if is_root() else platformdirs.user_data_path("smrs")


def make_home() -> Path:
    folder = home()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refused(f"SMRS_HOME {folder} cannot be made: {error.strerror}.") from None
    return folder


def secret_key() -> str:
    """`SMRS_SECRET_KEY`, or else a key made on first use and kept in the home folder."""
    if given := os.environ.get("SMRS_SECRET_KEY"):
        return given
    path = make_home() / "secret_key"
    try:
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.fsync(draft.fileno())
                os.link(draft.name, path)  # Unlike a rename, it never replaces a rival's key.
    except FileExistsError:
        pass
    except OSError as error:
        raise Refused(f"SMRS_HOME {path.parent} cannot be written: {error.strerror}.") from None
    return path.read_text().strip()


def private_server() -> PrivateServer | None:
    """Our own PostgreSQL, unless `DATABASE_URL` names another."""
    return None if os.environ.get("DATABASE_URL") else PrivateServer(home() / "postgres")


def database() -> dict[str, Any]:
    if server := private_server():
        return server.settings()
    url = os.environ["DATABASE_URL"]
    # The URL may hold a password, so no message repeats it.
    if url.partition("://")[0] not in {"postgres", "postgresql"}:
        raise Refused("DATABASE_URL must start with postgresql://. No other database will do.")
    try:
        return dict(dj_database_url.parse(url))
    except ValueError:
        raise Refused("DATABASE_URL cannot be read. Percent-encode any odd characters.") from None
