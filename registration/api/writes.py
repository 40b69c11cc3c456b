"""A party sends instructions as JSON, singly or in batches."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.http import HttpResponseBase
from django.urls import URLPattern, path, reverse
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registration import outcomes, preview, submissions
from registration.api import bodies
from registration.channels import as_json
from registration.channels.as_json import shapes
from registration.channels.as_json.base import JsonChannel
from registration.discretion import NO_SUCH_POINT
from smrs.core import clock, json_stream, mpans
from smrs.core.api import Problem, StrictJson, problem, problems
from smrs.gateway import api as gateway
from smrs.gateway import verdicts
from smrs.parties.api import caller
from smrs.parties.writing import body_of, is_dry_run, write

_TAGS = ["instructions"]


class Kind(NamedTuple):
    """A route, and the channel for each role that may use it. An `action` is the distributor's."""

    name: str
    summary: str
    channels: Sequence[JsonChannel]
    action: str | None = None

    def channel_for(self, request: Request) -> JsonChannel:
        role = caller(request).role
        for channel in self.channels:
            if role in channel.roles:
                return channel
        raise Problem(403, "wrong-role", f"A party in role {role} cannot send this instruction.")

    @property
    def title(self) -> str:
        return self.name.title().replace("-", "")

    def shape(self) -> dict[str, shapes.Slot]:
        merged: dict[str, shapes.Slot] = {}
        for channel in self.channels:
            for name, slot in channel.shape.items():
                first = merged.setdefault(name, slot)
                merged[name] = first._replace(required=first.required and slot.required)
        return merged


_DISTRIBUTORS = [as_json.DISTRIBUTORS]
CHANGES = Kind("changes", "Change a point's data", [as_json.CHANGES, *_DISTRIBUTORS], "change")
IN_BATCHES = [
    CHANGES,
    Kind("related-points", "Relate or part points (D0386)", [as_json.RELATED]),
    Kind("green-deal", "Set Green Deal dates (D0324)", [as_json.GREEN_DEAL]),
    Kind("meter-details", "Report meters installed or removed (D0312)", [as_json.METERS]),
    Kind("asset-provider", "Change meters' asset provider (D0304)", [as_json.PROVIDER]),
    Kind("dcc-flag", "Set the DCC Service Flag (D0350)", [as_json.DCC_FLAG]),
]
ON_A_POINT = [
    *IN_BATCHES,
    Kind("disconnection", "Disconnect a point", _DISTRIBUTORS, "disconnect"),
    Kind("reconnection", "Reverse a disconnection", _DISTRIBUTORS, "reconnect"),
    Kind("migration", "Migrate a point to MHHS", _DISTRIBUTORS, "migrate"),
    Kind("reverse-migration", "Take a point back from MHHS", _DISTRIBUTORS, "reverse-migrate"),
]
CONNECTIONS = Kind("connections", "Create a point", _DISTRIBUTORS, "create")


@contextmanager
def _drafted(
    request: Request, channel: JsonChannel, sent: Iterable[Mapping[str, Any]], *, is_batch: bool
) -> Iterator[submissions.Draft]:
    try:
        with submissions.drafted(
            caller(request), channel, sent, is_batch=is_batch, now=clock.now()
        ) as draft:
            yield draft
    except submissions.Misshapen as refusal:
        raise exceptions.ValidationError(refusal.errors) from None
    except submissions.TooMany as refusal:
        raise Problem(413, "too-many", refusal.summary) from None


def _fields(request: Request, addressed: Mapping[str, str]) -> dict[str, Any]:
    """The body, with what its route says for it."""
    if not isinstance(request.data, Mapping):
        raise exceptions.ParseError("The body must be a JSON object.")
    sent = dict(request.data)
    if clashes := [
        name for name, value in addressed.items() if sent.get(name) not in (None, value)
    ]:
        raise exceptions.ValidationError({name: ["The route says otherwise."] for name in clashes})
    return sent | dict(addressed)


def _no_such_point() -> HttpResponseBase:
    return problem(404, "not_found", NO_SUCH_POINT)


def _send_one(request: Request, kind: Kind, mpan: str | None) -> HttpResponseBase:
    channel, is_trial = kind.channel_for(request), is_dry_run(request)
    if mpan and not mpans.is_valid(mpan):
        return _no_such_point()
    addressed = {"mpan": mpan} if mpan else {}
    if kind.action and channel is as_json.DISTRIBUTORS:
        addressed["action"] = kind.action
    with _drafted(request, channel, [_fields(request, addressed)], is_batch=False) as draft:
        if is_trial:
            [verdict] = preview.for_the_sender(*draft)
        else:
            verdict = outcomes.only_one_for_the_sender(submissions.carry_out(draft), mpan)
    file = draft.file.pk
    if mpan and [reason["message"] for reason in verdict["reasons"]] == [NO_SUCH_POINT]:
        return _no_such_point()
    response: HttpResponseBase
    if reasons := verdict["reasons"]:
        detail = " ".join(reason["message"] for reason in reasons)
        response = problem(422, "rejected", detail, **verdict, file=file, dry_run=is_trial)
    else:
        status = 202 if verdict.get("held") else 200 if is_trial else 201
        response = Response(verdict | {"file": file, "dry_run": is_trial}, status=status)
    if file:
        response["Location"] = reverse("api:file", args=[file])
    return response


def _single(kind: Kind) -> Any:
    shape = kind.shape()
    shape["mpan"] = shape["mpan"]._replace(required=False)
    if kind.action:
        del shape["action"]

    class Single(APIView):
        parser_classes = [StrictJson]

        @extend_schema(
            operation_id=f"send_{kind.name.replace('-', '_')}",
            summary=kind.summary,
            tags=_TAGS,
            request=bodies.described(f"{kind.title}Instruction", shape),
            responses={
                **dict.fromkeys((200, 201, 202), bodies.DecidedSerializer),
                **problems(400, 403, 404, 411, 413),
                **problems(422, shape=bodies.RejectedSerializer),
            },
        )
        @write
        def post(self, request: Request, mpan: str | None = None) -> HttpResponseBase:
            """201 once it is accepted, or 200 for a good dry run. 422 gives every reason for a
            rejection. 202 means that it waits, behind an earlier instruction of yours or for MDD.
            """
            return _send_one(request, kind, mpan)

    return Single.as_view()


def _batch(kind: Kind) -> Any:
    entry = bodies.described(f"{kind.title}InBatch", kind.shape())

    class Batch(APIView):
        largest_body = gateway.LARGEST_FILE

        @extend_schema(
            operation_id=f"send_batch_of_{kind.name.replace('-', '_')}",
            summary=f"In a batch: {kind.summary[0].lower()}{kind.summary[1:]}",
            tags=_TAGS,
            request={"application/json": entry(many=True)},
            responses={
                200: verdicts.DryRunSerializer,
                202: gateway.FileSerializer,
                **problems(400, 403, 411, 413, 422),
            },
        )
        @write
        def post(self, request: Request) -> HttpResponseBase:
            """The body is a JSON array, or JSON Lines. It is stored before the answer, and
            processed soon after. `Location` is where to follow it."""
            channel, sent = kind.channel_for(request), json_stream.objects(body_of(request))
            with _drafted(request, channel, sent, is_batch=True) as draft:
                if is_dry_run(request):
                    return verdicts.dry_run(*draft)
                return gateway.stored(submissions.queue(draft))

    return Batch.as_view()


urlpatterns: list[URLPattern] = [
    *(
        path(f"metering-points/<str:mpan>/{kind.name}/", _single(kind), name=f"send-{kind.name}")
        for kind in ON_A_POINT
    ),
    path("connections/", _single(CONNECTIONS), name="send-connections"),
    *(
        path(f"batches/{kind.name}/", _batch(kind), name=f"batch-{kind.name}")
        for kind in IN_BATCHES
    ),
]
