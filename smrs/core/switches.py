"""What kind of installation this is: a sandbox or not, and with gas or without (A49)."""

from typing import NamedTuple

from django.apps import apps
from django.db.models import Exists, QuerySet, Subquery
from django.http import HttpRequest

from smrs.core import clock
from smrs.core.errors import Refused
from smrs.core.models import Installation, Setting

GAS_IS_OFF = "Gas is off here. Turn it on with `smrs settings set gas on --reason TEXT`."


class Switches(NamedTuple):
    is_sandbox: bool = False
    has_gas: bool = False
    has_shadow: bool = False  # Some distributor is in shadow mode.


def has_gas() -> bool:
    return _gas().first() == "on"


def require_gas() -> None:
    if not has_gas():
        raise Refused(GAS_IS_OFF)


def of(request: HttpRequest) -> Switches:
    """Every page needs them all, so they share one query a request."""
    known = vars(request)
    if "switches" not in known:
        runs = apps.get_model("parties.ShadowRun").objects.filter(left_at=None)  # A higher app's.
        row = Installation.objects.values_list(
            "is_sandbox", Subquery(_gas()[:1]), Exists(runs)
        ).first()
        known["switches"] = Switches(row[0], row[1] == "on", row[2]) if row else Switches()
    found: Switches = known["switches"]
    return found


def _gas() -> QuerySet[Setting, str]:
    in_force = Setting.objects.filter(name="gas", from_date__lte=clock.today())
    return in_force.order_by("-from_date").values_list("value", flat=True)
