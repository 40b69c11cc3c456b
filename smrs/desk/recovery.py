"""The hold on sending that follows a restore (BSCP501 2.2(c)). `smrs.site.backup` lifts it."""

from collections.abc import Callable, Collection, Iterable

from smrs.core import markup
from smrs.desk.models import Recovery

# For higher apps that number files of their own. Each is given the names of the files that went
# and who is acting, and says what it did.
WHEN_SQUARED: list[Callable[[Collection[str], str], Iterable[str]]] = []


def unsquared() -> Recovery | None:
    """If one restore followed another, the latest."""
    return Recovery.objects.filter(squared_at=None).order_by("id").last()


def hold() -> str:
    recovery = unsquared()
    if not recovery:
        return ""
    return (
        f"Nothing is sent, as the database was restored to {markup.instant(recovery.restored_to)}."
        " Run `smrs recovery replay` on all that arrived since, then `smrs recovery square`."
    )
