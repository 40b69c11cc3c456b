"""Giving, changing and ending staff's access (BSCP501 2.10). Each change is recorded."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth import password_validation
from django.contrib.auth.models import Group, Permission, User
from django.core.exceptions import ValidationError
from django.db import transaction

from smrs.core import db
from smrs.core.errors import Refused, quoted
from smrs.parties import staff
from smrs.parties.models import Distributor, Grant
from smrs.site import roles
from smrs.site.logins import factors, lockout

_LOCK = "staff accounts"
# Whoever is acting: a user, or a name for someone at the command line, whom nothing limits.
Actor = User | str


@dataclass(frozen=True)
class Details:
    name: str
    email: str
    roles: Collection[str]
    distributors: Collection[Distributor]
    is_active: bool = True


@transaction.atomic
def keep_roles() -> None:
    """Make each role's group hold just what `roles.PERMISSIONS` says."""
    known = Permission.objects.values_list("pk", "content_type__app_label", "codename")
    holders = {pk: roles.PERMISSIONS.get(f"{app}.{codename}", ()) for pk, app, codename in known}
    for role in roles.MEANINGS:
        group, _ = Group.objects.get_or_create(name=role)
        group.permissions.set(pk for pk in holders if role in holders[pk])


def named(username: str) -> User:
    user = User.objects.filter(username=username).first() if username.isprintable() else None
    if not user:
        raise Refused(f"{quoted(username)} is not a user. `smrs staff list` shows who is.")
    return user


@transaction.atomic
def add(
    username: str,
    details: Details,
    *,
    password: str = "",
    is_superuser: bool = False,
    by: Actor,
    now: datetime,
) -> User:
    """With no password, they can log in only by OpenID Connect. Raises `Refused`."""
    db.lock(_LOCK)
    if is_superuser and _is_limited(by):
        raise Refused("Only a superuser can make another.")
    user = User(username=User.normalize_username(username), is_superuser=is_superuser)
    _fill(user, details)
    faults = [*_username_faults(user), *_faults(user, details, by)]
    if faults := faults + (_password_faults(user, password) if password else []):
        raise Refused("The user was not added.", faults)
    user.set_password(password or None)
    user.date_joined = now
    user.save()
    staff.record(user, "Added as a superuser" if is_superuser else "Added", actor=str(by), now=now)
    _save(user, details, {"Active": "yes"}, by, now)
    return user


@transaction.atomic
def change(user: User, details: Details, *, by: Actor, now: datetime) -> None:
    """Their roles become all that they have: any other permission goes. Raises `Refused`."""
    user = _claim(user, by)
    before = described(user)
    _fill(user, details)
    if faults := list(_faults(user, details, by)):
        raise Refused("Nothing was changed.", faults)
    user.save()
    _save(user, details, before, by, now)


@transaction.atomic
def set_password(user: User, password: str, *, by: Actor, now: datetime) -> None:
    """It also ends their sessions. Raises `Refused`."""
    user = _claim(user, by)
    if faults := _password_faults(user, password):
        raise Refused("The password was not changed.", faults)
    user.set_password(password)
    user.save()
    staff.record(user, "Password set", actor=str(by), now=now)


@transaction.atomic
def unlock(user: User, *, by: Actor, now: datetime) -> None:
    if not lockout.is_locked(_claim(user, by).username):
        raise Refused(f"{user} is not locked out.")
    lockout.forget_failures(user.username)
    staff.record(user, "Unlocked", actor=str(by), now=now)


@transaction.atomic
def reset_factor(user: User, *, by: Actor, now: datetime) -> None:
    """They set up another at their next login."""
    if not factors.enrolled([_claim(user, by)]):
        raise Refused(f"{user} has no second factor.")
    factors.remove(user)
    staff.record(user, "Second factor reset", actor=str(by), now=now)


def why_out_of_reach(user: User, by: Actor) -> str:
    """Empty if the one may change the other, and so could take over their account."""
    if not isinstance(by, User) or by.is_superuser:
        return ""
    if user.pk == by.pk:
        return "You cannot change your own access. Ask another manager."
    if user.is_superuser:
        return "Only a superuser can change a superuser."
    if user.grants.exclude(distributor__in=staff.distributors_of(by)).exists():
        return f"{user} has a distributor that you do not, so you cannot change their access."
    if not by.has_perms(_other_permissions(user)):
        return f"{user} has permissions outside the roles, so only a superuser can change them."
    return ""


def described(user: User) -> dict[str, str]:
    """Their access in words, as its history has it."""
    return {
        "Name": user.get_full_name(),
        "Email": user.email,
        "Roles": ", ".join(sorted(group.name for group in user.groups.all())),
        "Distributors": ", ".join(sorted(user.grants.values_list("distributor__mpid", flat=True))),
        "Other permissions": ", ".join(_other_permissions(user)),
        "Active": "yes" if user.is_active and user.is_staff else "no",
    }


def _other_permissions(user: User) -> list[str]:
    groups = user.groups.exclude(name__in=roles.MEANINGS)
    held = Permission.objects.filter(user=user) | Permission.objects.filter(group__in=groups)
    return sorted(
        {".".join(one) for one in held.values_list("content_type__app_label", "codename")}
    )


def _is_limited(by: Actor) -> bool:
    return isinstance(by, User) and not by.is_superuser


def _claim(user: User, by: Actor) -> User:
    db.lock(_LOCK)
    current = User.objects.get(pk=user.pk)
    if why := why_out_of_reach(current, by):
        raise Refused(why)
    return current


def _fill(user: User, details: Details) -> None:
    user.first_name, _, user.last_name = " ".join(details.name.split()).partition(" ")
    user.email, user.is_active, user.is_staff = details.email, details.is_active, True


def _username_faults(user: User) -> Iterator[str]:
    try:
        User._meta.get_field("username").clean(user.username, user)
    except ValidationError:
        yield "A username is up to 150 letters, digits and the marks @ . + - _"
        return
    if User.objects.filter(username__iexact=user.username).exists():
        yield f"The username {user.username} is taken."


def _faults(user: User, details: Details, by: Actor) -> Iterator[str]:
    name = user.get_full_name()
    if not (0 < len(name) <= 150 and name.isprintable()):
        yield "Give their own name, in up to 150 characters."
    try:
        User._meta.get_field("email").clean(user.email, user)
    except ValidationError:
        yield f"{quoted(user.email)} is not an email address."
    else:
        if user.email and User.objects.filter(email__iexact=user.email).exclude(pk=user.pk):
            yield f"Another user has the email address {user.email}."
    if details.is_active and not user.is_superuser:
        if not details.roles:
            yield "Give them a role."
        if not details.distributors:
            yield "Give them a distributor."
    if roles.AUDITOR in details.roles and len(set(details.roles)) > 1:
        yield "An auditor changes nothing, so cannot have another role too."
    if isinstance(by, User):
        if set(details.distributors) - set(staff.distributors_of(by)):
            yield "You can give only the distributors that you have."
        if user.pk == by.pk and not details.is_active:
            yield "You cannot end your own access."


def _password_faults(user: User, password: str) -> list[str]:
    try:
        password_validation.validate_password(password, user)
    except ValidationError as error:
        return error.messages
    return []


def _save(user: User, details: Details, before: dict[str, str], by: Actor, now: datetime) -> None:
    user.groups.set(Group.objects.filter(name__in=roles.MEANINGS.keys() & details.roles))
    user.user_permissions.clear()
    for grant in user.grants.exclude(distributor__in=details.distributors):
        grant.delete()
    for distributor in details.distributors:
        Grant.objects.get_or_create(user=user, distributor=distributor)
    for what, after in described(user).items():
        if after != (was := before.get(what, "")):
            staff.record(user, what, was, after, actor=str(by), now=now)
