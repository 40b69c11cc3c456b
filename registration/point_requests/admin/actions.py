"""What staff may do with a request."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest

from registration.point_requests import decisions, following, intake, table
from registration.point_requests.admin import forms
from registration.point_requests.models import UNCREATED, UNDECIDED, PointRequest, Route, Stage
from registration.point_requests.progress import Acting
from smrs.core import clock, markup
from smrs.core.actions import Action, ActionForm, Done, actor

LOG, DECIDE, DISCONNECT = (
    f"point_requests.{verb}_pointrequest" for verb in ("log", "decide", "disconnect")
)
Values = dict[str, Any]


def acting(request: HttpRequest) -> Acting:
    return Acting(actor(request), clock.now(), request.user)


def _enter(request: HttpRequest, record: None, values: Values) -> Done:
    own = (values[name] for name in ("supplier", "kind", "received_at"))
    asked = intake.Asked._make((*own, forms.said(values), values["reference"] or "", None))
    made = intake.ask(values["distributor"], asked, Route.SDES, acting(request))
    return Done(f"{made} is logged.", markup.url_of(made))


def _upload(request: HttpRequest, record: None, values: Values) -> Done:
    file = table.keep(values["distributor"], values["file"], values["file"].name, acting(request))
    return Done("Nothing is logged yet.", markup.url_of(file), messages.INFO)


def _action(
    name: str,
    title: str,
    form: type[ActionForm],
    do: Callable[[int, Values, Acting], PointRequest],
    about: str,
    suits: Callable[[PointRequest], bool],
    permission: str = DECIDE,
    *,
    is_news: bool = True,
) -> Action:
    """`is_news` says that the supplier must hear of it."""

    def perform(request: HttpRequest, record: PointRequest, values: Values) -> Done:
        done = do(record.pk, values, acting(request))
        must_send = is_news and done.route == Route.SDES and not values.get("at")
        return Done("Recorded. Now tell the supplier by the SDES." if must_send else "Recorded.")

    return Action(name, title, permission, form, perform, about, suits)


def _at(*stages: Stage) -> Callable[[PointRequest], bool]:
    return lambda request: request.stage in stages


LIST_ACTIONS = [
    Action(
        "enter",
        "Enter a request",
        LOG,
        forms.EnterForm,
        _enter,
        "For one that came by the Secure Data Exchange Service.",
    ),
    Action(
        "upload",
        "Upload requests",
        LOG,
        forms.UploadForm,
        _upload,
        "CSV or XLSX, with a request on each row. Nothing is logged until you confirm it.",
    ),
]
RECORD_ACTIONS = [
    _action(
        "accept",
        "Accept and create",
        forms.AcceptForm,
        lambda n, values, by: decisions.accept(n, forms.skeleton(values), by, at=values["at"]),
        "The point is created now, and CSS is told. The supplier then has 5 Working Days to"
        " register it.",
        _at(*UNDECIDED),
    ),
    _action(
        "accept-only",
        "Accept, to create later",
        forms.OutcomeForm,
        lambda n, values, by: decisions.accept(n, None, by, at=values["at"]),
        "The point must then be created within 2 Working Days.",
        _at(*UNDECIDED),
    ),
    _action(
        "create",
        "Create the point",
        forms.CreateForm,
        lambda n, values, by: decisions.create(n, forms.skeleton(values), by),
        "CSS is told. The supplier then has 5 Working Days to register it.",
        _at(Stage.ACCEPTED),
    ),
    _action(
        "exists",
        "It already exists",
        forms.ExistsForm,
        lambda n, values, by: decisions.already_exists(n, values["mpan"], by, at=values["at"]),
        "This ends the request.",
        _at(*UNCREATED),
    ),
    _action(
        "query",
        "Call for information",
        forms.QueryForm,
        lambda n, values, by: decisions.call_for_information(
            n, values["missing"], by, at=values["at"]
        ),
        "This meets the deadline. The answer starts a new 10 Working Days.",
        _at(Stage.RECEIVED),
    ),
    _action(
        "reject",
        "Reject",
        forms.RejectForm,
        lambda n, values, by: decisions.reject(n, values["reason"], by, at=values["at"]),
        "A request that complies may not be rejected unreasonably (REC Schedule 27 7.2).",
        _at(*UNCREATED),
    ),
    _action(
        "answer",
        "Record the answer",
        forms.AnswerForm,
        lambda n, values, by: intake.answer(
            n, values["answer"], forms.said(values), by, at=values["at"]
        ),
        "Fill in a detail only if the answer corrects it.",
        _at(Stage.QUERIED),
        LOG,
        is_news=False,
    ),
    _action(
        "withdraw",
        "Record its withdrawal",
        forms.ReasonForm,
        lambda n, values, by: intake.withdraw(n, values["reason"], by),
        "For a supplier that no longer wants the point. It can read the reason.",
        _at(*UNCREATED),
        LOG,
        is_news=False,
    ),
    _action(
        "evidence",
        "Record evidence of registration",
        forms.EvidenceForm,
        lambda n, values, by: following.record_evidence(n, values["evidence"], by, at=values["at"]),
        "For a supplier that has applied to CSS, before CSS has told us. It stops the clock.",
        _at(Stage.CREATED),
        is_news=False,
    ),
    _action(
        "disconnect",
        "Disconnect the point",
        forms.ReasonForm,
        lambda n, values, by: following.disconnect(n, values["reason"], by),
        "CSS is told, and the supplier must apply afresh. This cannot be reversed.",
        lambda request: request.may_be_disconnected(clock.today()),
        DISCONNECT,
    ),
]
