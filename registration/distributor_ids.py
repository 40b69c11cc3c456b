"""Checking a distributor's id against MDD, since every MPAN that we send must start with it."""

from mdd import tables
from mdd.models import Entry


def problem(mpid: str, short_code: str) -> str | None:
    """None if MDD agrees, or does not know the distributor."""
    roles = Entry.objects.filter(table=tables.ROLES.name, key=f"{mpid} R", removed_in=None)
    listed = {
        other.get("Distributor Short Code") for other in roles.values_list("other", flat=True)
    }
    if listed - {None} and short_code not in listed:
        ids = " or ".join(filter(None, listed))
        return f"MDD gives {mpid} distributor id {ids}, not {short_code}."
    return None
