"""Which cases a member of staff may see and close. A case's text tells of what it is about."""

from typing import Any

from django.db.models import Q, QuerySet

from smrs.cases.models import Case
from smrs.parties import staff

# By how a key starts: the permission that is needed besides the one for cases.
_TO_SEE = {
    "issue damages ": "reporting.view_statement",
    "revise damages ": "reporting.view_statement",
    "settle damages ": "reporting.view_statement",
    "unfinished output ": "reporting.view_exposure",
    "report due ": "reporting.view_reportorder",
    "authority request ": "reporting.view_authorityrequest",
    "last resort direction ": "reporting.view_direction",
    "request ": "refreshes.view_request",
    "late allocation ": "refreshes.view_allocation",
    "failure ": "refreshes.view_failure",
    "query ": "desk.view_query",
}
# Closing this one is the decision to let a statement stand.
_TO_CLOSE = {"revise damages ": "reporting.revise_statement"}


def visible(cases: QuerySet[Case], user: Any) -> QuerySet[Case]:
    return staff.narrow(cases, user).exclude(_barred(_TO_SEE, user))


def closable(cases: QuerySet[Case], user: Any) -> QuerySet[Case]:
    return visible(cases, user).exclude(_barred(_TO_CLOSE, user))


def _barred(needs: dict[str, str], user: Any) -> Q:
    kinds = [Q(key__startswith=start) for start, need in needs.items() if not user.has_perm(need)]
    return Q(*kinds, _connector=Q.OR)
