"""Which distributors' records a member of staff may see (BSCP501 2.10)."""

from datetime import datetime
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet

from smrs.parties.models import AccessChange, Distributor, Grant

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])

NONE_GRANTED = "You have not been given a distributor yet. Ask a manager."


def distributors_of(user: Any) -> QuerySet[Distributor]:
    """Those granted. A superuser has all, and where there is only one it needs no grant."""
    if not (user.is_active and user.is_staff):
        return Distributor.objects.none()
    if user.is_superuser:
        return Distributor.objects.all()
    granted = Grant.objects.filter(user=user.pk).values("distributor")
    others = Distributor.objects.exclude(pk=OuterRef("pk"))
    return Distributor.objects.filter(Q(pk__in=granted) | ~Exists(others))


def sees_all(user: Any) -> bool:
    """Whether they have every distributor, and so what belongs to the whole installation."""
    return _limit(user) is None


def narrow(rows: Rows, user: Any, path: str = "distributor") -> Rows:
    """The rows that they may see. One with no distributor is only for those who see all."""
    limit = _limit(user)
    return rows if limit is None else rows.filter(**{f"{path}__in": limit})


def _limit(user: Any) -> list[int] | None:
    """Kept on the user for the request, as Django keeps permissions."""
    if not (user.is_active and user.is_staff):
        return []
    if user.is_superuser:
        return None
    if not hasattr(user, "_distributor_limit"):
        theirs = Exists(distributors_of(user).filter(pk=OuterRef("pk")))
        held = dict(Distributor.objects.annotate(is_held=theirs).values_list("pk", "is_held"))
        user._distributor_limit = None if all(held.values()) else [pk for pk in held if held[pk]]
    limit: list[int] | None = user._distributor_limit
    return limit


def colleagues_of(user: Any) -> QuerySet[User]:
    """Everyone who may see any of the records that they may."""
    if sees_all(user):
        return User.objects.all()
    sharing = narrow(Grant.objects.all(), user).values("user")
    return User.objects.filter(Q(pk__in=sharing) | Q(pk=user.pk) | Q(is_superuser=True))


def access_changes(user: Any) -> QuerySet[AccessChange]:
    """Who changed what of their colleagues' access, newest first."""
    changes = AccessChange.objects.filter(user__in=colleagues_of(user))
    return changes.select_related("user").order_by("-id")


def record(
    user: User, what: str, before: str = "", after: str = "", *, actor: str, now: datetime
) -> None:
    AccessChange.objects.create(
        user=user, what=what, before=before, after=after, changed_by=actor, changed_at=now
    )
