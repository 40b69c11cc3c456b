"""Where a request stands, in words that both sides may read."""

from datetime import date

from registration.point_requests import concerns
from registration.point_requests.models import Event, Kind, PointRequest, Stage
from smrs.core.markup import day
from smrs.register.timeline import Timeline

_TO_RELATE = "Once it supplies both points, it relates them by a D0386."


def is_related(request: PointRequest, point: Timeline | None, today: date) -> bool | None:
    """Whether the new point is a secondary of the import point. None unless it is the asker's."""
    if request.kind != Kind.RELATED or not point:
        return None
    if not concerns.supplies(request.supplier, point, today):
        return None
    return bool(point.details.get("primary_mpan") == request.import_mpan)


def summary(request: PointRequest, related: bool | None, today: date) -> str:
    match request.stage:
        case Stage.RECEIVED:
            return f"The distributor must decide by {day(request.decide_by)}."
        case Stage.QUERIED:
            return f"The distributor needs more information: {request.message}"
        case Stage.ACCEPTED:
            return f"It is accepted. The point must be created by {day(request.create_by)}."
        case Stage.CREATED if request.may_be_disconnected(today):
            return (
                f"{request.mpan} was not registered by {day(request.register_by)}."
                " The distributor may disconnect it."
            )
        case Stage.CREATED:
            return (
                f"{request.mpan} is created. The supplier must ask CSS to register it by"
                f" {day(request.register_by)}. {_TO_RELATE * (request.kind == Kind.RELATED)}"
            ).strip()
        case Stage.REGISTERED if related:
            return f"{request.mpan} is registered, and is a secondary of {request.import_mpan}."
        case Stage.REGISTERED if request.kind == Kind.RELATED:
            return (
                f"A Registration of {request.mpan} has been asked for. The supplier has still to"
                f" relate it to {request.import_mpan} by a D0386, once it supplies both."
            )
        case Stage.REGISTERED:
            return f"A Registration of {request.mpan} has been asked for."
        case Stage.REJECTED | Stage.WITHDRAWN:
            return f"It is {request.stage}: {request.message}"
    return request.message


def warnings(request: PointRequest) -> str:
    """What the rules warned of as they created a point that still waits. For staff alone."""
    is_waiting = request.stage == Stage.CREATED
    step = request.steps.filter(event=Event.CREATED).first() if is_waiting else None
    return step.note if step else ""
