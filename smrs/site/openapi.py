"""The OpenAPI document: its tags, and the answers that any route can give."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator

from smrs.core import switches
from smrs.core.api import PROBLEM
from smrs.site.openapi_examples import BODIES

# Each tag's meaning, and how its routes' addresses start.
TAGS = {
    "Start here": ("Check that your key works.", "me"),
    "Points": ("Read and change your own points.", "metering-points portfolio feed"),
    "Sending": ("Send instructions, and follow them.", "files batches connections"),
    "Mailbox": ("Collect what was sent to you.", "mailbox advices"),
    "Requests": ("Refreshes, Resends and bulk changes.", "requests bulk-applications"),
    "Additional points": ("Ask for a related, import or export point.", "point-requests"),
    "Reports": (
        "Performance, money and extracts.",
        "performance damages charges reports last-resort",
    ),
    "Reference": ("The same for every party.", "rules mdd calendar outages"),
    "CSS": ("For the Central Switching Service alone.", "css"),
}
_TAG_OF = {start: tag for tag, (_, starts) in TAGS.items() for start in starts.split()}
_TAG_OF["gas"] = "Gas"

# Each status's name and meaning.
_ANSWERS = {
    400: ("Invalid", "A field or parameter is unknown or wrong, or the body cannot be read."),
    401: ("NoKey", "The key is missing, wrong, expired or revoked, or its party has left."),
    403: ("Forbidden", "Your role or your key may not do this."),
    404: ("NotFound", "There is no such record of yours, or no such page."),
    406: ("NotAcceptable", "The `Accept` header rules out what this route gives."),
    411: ("NoLength", "There is no `Content-Length`."),
    413: ("TooLarge", "The body is too large."),
    415: ("WrongType", "This route does not take that `Content-Type`."),
    429: ("RateLimited", "The key has made too many calls this minute."),
    503: ("Unavailable", "The service cannot answer just now."),
}
_EXAMPLES: dict[int, tuple[str, str, str]] = {
    400: ("Bad Request", "invalid", "colour: There is no such parameter."),
    401: ("Unauthorized", "authentication_failed", "The key has expired."),
    403: ("Forbidden", "read-only-key", "This key may only read."),
    404: ("Not Found", "not_found", "Not found."),
    406: ("Not Acceptable", "not_acceptable", "Could not satisfy the request Accept header."),
    411: ("Length Required", "length-required", "Send a Content-Length header."),
    413: ("Request Entity Too Large", "too-large", "A body may have up to 262,144 bytes."),
    415: ("Unsupported Media Type", "unsupported_media_type", "Unsupported media type."),
    429: ("Too Many Requests", "rate-limited", "A key may make 60,000 calls a minute."),
    503: ("Service Unavailable", "unavailable", "The service cannot answer just now."),
}
_OTHERS = {
    "200": "The answer.",
    "201": "It is done.",
    "202": "It is stored, and will be processed soon.",
    "409": "It cannot be done as things stand.",
    "422": "It is refused or rejected, and nothing has changed.",
}
_PROBLEM = {"$ref": "#/components/schemas/Problem"}
_UNEXPLAINED = {"content": {PROBLEM: {"schema": _PROBLEM}}, "description": ""}


def complete(result: dict[str, Any], generator: Any, **kwargs: Any) -> dict[str, Any]:
    """A postprocessing hook of drf-spectacular's."""
    routes = generator.endpoints
    views = {(path.replace("{pk}", "{id}"), how.lower()): at.cls for path, _, how, at in routes}
    for path, operations in result["paths"].items():
        for method, operation in operations.items():
            operation["tags"] = [_TAG_OF.get(path.split("/")[3], "Other")]
            if method == "post" and (example := BODIES.get(path.removeprefix("/api/v1/"))):
                operation["requestBody"]["content"]["application/json"]["example"] = example
            answers = operation["responses"]
            for status in _possible(path, method, operation, views.get((path, method))):
                answers.setdefault(str(status), _shared(status))
            for code, answer in answers.items():
                if answer == _UNEXPLAINED and int(code) in _ANSWERS:
                    answers[code] = _shared(int(code))
                elif answer.get("description") == "":
                    answer["description"] = _OTHERS.get(code) or _ANSWERS[int(code)][1]
            operation["responses"] = dict(sorted(answers.items()))
    result["components"]["responses"] = {_ANSWERS[one][0]: _answer(one) for one in _ANSWERS}
    schemes = result["components"]["securitySchemes"]
    result["components"]["securitySchemes"] = {"key": schemes["key"]} | schemes  # The usual first.
    result["tags"] = [{"name": tag, "description": text} for tag, (text, _) in TAGS.items()]
    if "cdspKey" in schemes:
        result["tags"].append({"name": "Gas", "description": "For the gas CDSP alone."})
    return result


def _possible(path: str, method: str, operation: dict[str, Any], view: Any) -> set[int]:
    found = {400, 401, 406, 429, 503}
    if method != "get":
        found |= {403, 411, 413, 415}
    if hasattr(view, "roles"):
        found.add(403)
    if "{" in path or any(one["name"] == "cursor" for one in operation.get("parameters", ())):
        found.add(404)
    return found


def _shared(status: int) -> dict[str, str]:
    return {"$ref": f"#/components/responses/{_ANSWERS[status][0]}"}


def _answer(status: int) -> dict[str, Any]:
    title, code, detail = _EXAMPLES[status]
    example: dict[str, Any] = {"title": title, "status": status, "code": code, "detail": detail}
    if code == "invalid":
        example["errors"] = {"colour": ["There is no such parameter."]}
    content = {PROBLEM: {"schema": dict(_PROBLEM), "example": example}}
    answer: dict[str, Any] = {"description": _ANSWERS[status][1], "content": content}
    if status in (429, 503):
        wait = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
        answer["headers"] = {"Retry-After": wait}
    return answer


class WithoutGas(SchemaGenerator):
    def _get_paths_and_endpoints(self) -> Any:
        found = super()._get_paths_and_endpoints()  # type: ignore[no-untyped-call]
        return [one for one in found if not one[0].startswith("/api/v1/gas/")]


class DrawnOnce(SchemaGenerator):
    """Anyone may ask for the document, and drawing it up is slow."""

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return document(with_gas=True) if switches.has_gas() else document()


@cache
def document(*, with_gas: bool = False) -> Any:
    generator = SchemaGenerator if with_gas else WithoutGas
    return generator().get_schema(public=True)  # type: ignore[no-untyped-call]
