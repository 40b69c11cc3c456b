"""Whether this program may run on this database."""

import pkgutil
from datetime import datetime
from pathlib import Path

from django.apps import apps
from django.conf import settings

from smrs.core import clock, db
from smrs.core.errors import Refused
from smrs.core.models import Installation


def find() -> Installation | None:
    if not db.fetch("SELECT to_regclass(%s)", [Installation._meta.db_table])[0][0]:
        return None
    return Installation.objects.first()


def require() -> Installation:
    """Raises `Refused` unless the installation exists, is up to date and may use this clock."""
    installation = find()
    if not installation:
        raise Refused(
            "There is no installation here yet. Create one with"
            " `smrs init --mpid MPID --distributor-id NN`, or try `smrs demo`."
        )
    if _shipped_migrations() - set(db.fetch("SELECT app, name FROM django_migrations")):
        raise Refused("The database is older than this program. Upgrade it with `smrs init`.")
    check_clock(is_sandbox=installation.is_sandbox)
    return installation


def check_clock(*, is_sandbox: bool) -> None:
    if clock.standing_at() and not is_sandbox:
        raise Refused("SMRS_NOW is set, and only a sandbox may run on a standing clock. Unset it.")


def create(*, sandbox: bool, now: datetime) -> Installation:
    """Safe to repeat. A sandbox stays one, and a live installation never becomes one."""
    installation, _ = Installation.objects.get_or_create(
        defaults={"is_sandbox": sandbox, "created_at": now}
    )
    if sandbox and not installation.is_sandbox:
        raise Refused("This installation is live. Use another SMRS_HOME for a sandbox.")
    return installation


def _shipped_migrations() -> set[tuple[str, str]]:
    # Listing the files is far quicker than Django's own check, which imports them all.
    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        if app.name in settings.SMRS_APPS
        for module in pkgutil.iter_modules([str(Path(app.path, "migrations"))])
    }
