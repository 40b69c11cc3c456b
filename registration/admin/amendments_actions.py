"""What staff may do to an amendment."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest

from registration.admin import amendments_forms as forms
from registration.amendments import usecases
from registration.models import Amendment
from smrs.core import clock, markup
from smrs.core.actions import Action, ActionForm, Done

Status = Amendment.Status
Values = dict[str, Any]
PROPOSE, APPROVE = "registration.propose_amendment", "registration.approve_amendment"
PROPOSERS_OWN = ("edit", "propose", "withdraw")


def _grounds(request: HttpRequest, values: Values) -> usecases.Grounds:
    return usecases.Grounds(request.user, values["reason"], values["charge_to"])


def _attach(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    document = values["document"]
    usecases.attach(
        amendment.pk,
        description=values["description"],
        agreement_of=values.get("agreement_of", ""),
        stream=document,
        name=document.name if document else "",
        user=request.user,
        now=clock.now(),
    )
    return Done("The evidence is kept with it.")


def _drafted(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    if values["description"]:
        _attach(request, amendment, values)
    return Done(f"{amendment} is drafted. Nothing has changed yet.", markup.url_of(amendment))


def _amend(request: HttpRequest, record: None, values: Values) -> Done:
    point, grounds = values["point"], _grounds(request, values)
    amendment = usecases.draft(
        point.distributor, point.mpan, values["corrections"], grounds, now=clock.now()
    )
    return _drafted(request, amendment, values)


def _undo(request: HttpRequest, record: None, values: Values) -> Done:
    amendment = usecases.draft_undo(values["target"], _grounds(request, values), now=clock.now())
    return _drafted(request, amendment, values)


def _edit(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    grounds = _grounds(request, values)
    usecases.redraft(amendment.pk, values["corrections"], grounds, now=clock.now())
    return Done("The draft is saved, and checked again.")


def _check(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    digest = usecases.check_again(amendment.pk, now=clock.now()).digest
    if not digest:
        return Done("It is being checked again.")
    if digest == amendment.digest:
        return Done("It is checked again, and would do the same.")
    return Done("It would now do something else. Read it again.", level=messages.WARNING)


def _propose(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    usecases.propose(amendment.pk, user=request.user, now=clock.now())
    return Done(f"{amendment} now waits for approval.")


def _withdraw(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    usecases.withdraw(amendment.pk, user=request.user, now=clock.now())
    return Done(f"{amendment} is withdrawn.")


def _approve(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    result = usecases.approve(amendment.pk, seen=values["seen"], user=request.user, now=clock.now())
    if result.status == Status.PROPOSED:
        return Done(
            "Not approved: the register has changed, and this would not now do what you read."
            " Read it again below, and approve it if it is still right.",
            level=messages.WARNING,
        )
    outcome = "applied" if result.status == Status.APPLIED else "is being applied"
    return Done(f"{amendment} is approved and {outcome}.")


def _refuse(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    usecases.refuse(amendment.pk, reason=values["reason"], user=request.user, now=clock.now())
    return Done(f"{amendment} is refused.")


def _followed_up(request: HttpRequest, amendment: Amendment, values: Values) -> Done:
    usecases.mark_followed_up(amendment.pk, now=clock.now())
    return Done("Its case is closed.")


def _is_open(amendment: Amendment) -> bool:
    return amendment.is_open


def _is_proposed(amendment: Amendment) -> bool:
    return amendment.status == Status.PROPOSED


ON_THE_LIST = [
    Action("amend", "Amend a point", PROPOSE, forms.AmendForm, _amend),
    # It is reached from the change or the file.
    Action("undo", "Draft the undo", PROPOSE, forms.UndoForm, _undo, suits=lambda _: False),
]
ON_A_RECORD = [
    Action(
        "approve",
        "Approve",
        APPROVE,
        forms.ApprovalForm,
        _approve,
        "The register is changed on your authority, and the messages go. Each point is checked"
        " once more, and is changed only if the result is what you have just read.",
        suits=lambda one: _is_proposed(one) and not usecases.obstacles(one),
    ),
    Action("refuse", "Refuse", APPROVE, forms.RefusalForm, _refuse, suits=_is_proposed),
    Action(
        "propose",
        "Propose",
        PROPOSE,
        ActionForm,
        _propose,
        "It goes for approval, and its corrections can no longer be edited.",
        suits=lambda one: one.status == Status.DRAFT and not usecases.obstacles(one),
    ),
    Action("attach", "Attach evidence", PROPOSE, forms.EvidenceForm, _attach, suits=_is_open),
    Action(
        "edit",
        "Edit the draft",
        PROPOSE,
        forms.AmendForm,
        _edit,
        suits=lambda one: one.status == Status.DRAFT and bool(one.corrections),
    ),
    Action(
        "check",
        "Check again",
        PROPOSE,
        ActionForm,
        _check,
        "Its effects are worked out afresh, against the register and MDD as they now stand.",
        suits=_is_open,
    ),
    Action(
        "withdraw",
        "Withdraw",
        PROPOSE,
        ActionForm,
        _withdraw,
        "It stays on record, and can never be applied.",
        suits=_is_open,
    ),
    Action(
        "followed-up",
        "Mark as followed up",
        PROPOSE,
        ActionForm,
        _followed_up,
        "Do this once CSS has been squared and the parties have been told. It closes the case.",
        suits=lambda one: bool(usecases.follow_up(one)),
    ),
]
