"""Who runs the service, and what they have put on record."""

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import F, Q

from moving.golive.findings import Subject, Verdict, failed, listed, passed, warned
from moving.golive.models import Confirmation
from moving.golive.provisional import FORMATS
from smrs.core import markup
from smrs.desk.models import Contact, Readiness
from smrs.parties.models import Distributor
from smrs.site import roles
from smrs.site.logins import factors

_ADD = "Add them under Users, or with `smrs staff add USERNAME --name NAME --role ROLE`."


def staffed(subject: Subject) -> Verdict:
    holders = _holders(subject.distributor)
    if lacking := [role for role in (roles.OPERATOR, roles.MANAGER) if not holders[role]]:
        return failed(f"Nobody is its {' or its '.join(lacking)}.", _ADD)
    people = holders[roles.OPERATOR] | holders[roles.MANAGER]
    if len(people) == 1 and subject.options.second_approver == "required":
        return failed(
            "One person is its only operator and manager, so no amendment could be approved.",
            "Add a second person, under Users.",
        )
    if lacking := [role for role, users in holders.items() if not users]:
        return warned(f"Nobody has the role of {' or '.join(lacking)}.", _ADD)
    return passed("Each role is filled.")


def logins(subject: Subject) -> Verdict:
    users = set().union(*_holders(subject.distributor).values())
    with_password = {user for user in users if user.has_usable_password()}
    if not settings.SMRS_OIDC and (shut_out := users - with_password):
        return failed(
            f"These have no password, and there is no single sign-on: {listed(shut_out)}.",
            "Give each a password under Users, or set SMRS_OIDC_ISSUER.",
        )
    enrolled = factors.enrolled(with_password)
    if unready := [user for user in with_password if user.pk not in enrolled]:
        return warned(
            f"These have not set up a second factor: {listed(unready)}.",
            "Each does so at their first login.",
        )
    return passed("Nobody with a role lacks a second factor or single sign-on.")


def contact(subject: Subject) -> Verdict:
    found = Contact.objects.filter(distributor=subject.distributor).first()
    if not found:
        return failed(
            "No contact details are published (BSCP501 2.5).",
            "A manager publishes them under Contact details.",
        )
    return passed(f"The public page names {found.name}.")


def readiness(record: Readiness | None) -> Verdict:
    remedy = "A manager records it under Readiness, with the evidence."
    if not record:
        return failed("It is not recorded.", remedy)
    if not record.is_met:
        return failed(f"It is not met, from {markup.day(record.from_date)}.", remedy)
    return passed(f"It is met, from {markup.day(record.from_date)}.")


def confirmed(name: str, record: Confirmation | None) -> Verdict:
    format = FORMATS[name]
    by = record and f"{record.recorded_by} at {markup.instant(record.recorded_at)}"
    if record and record.is_confirmed:
        return passed(f"Confirmed by {by}: {record.evidence}")
    withdrawn = f" Its confirmation was withdrawn by {by}." if record else ""
    return failed(
        f"{format.doubt}{withdrawn}",
        f"Agree it with {format.ask} (docs/{format.page}). A manager then records that on the"
        f" page, or with `smrs golive confirm {name} --evidence TEXT`.",
    )


def _holders(distributor: Distributor) -> dict[str, set[User]]:
    """Who has each role here. A superuser is for emergencies, and counts only by their roles."""
    users = User.objects.filter(is_active=True, is_staff=True)
    if Distributor.objects.exclude(pk=distributor.pk).exists():
        users = users.filter(Q(grants__distributor=distributor) | Q(is_superuser=True))
    holders: dict[str, set[User]] = {role: set() for role in roles.MEANINGS}
    for user in users.filter(groups__name__in=holders).annotate(role=F("groups__name")):
        holders[user.role].add(user)
    return holders
