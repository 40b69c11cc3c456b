"""What every API route shares: problem+json errors, and paging by cursor."""

import re
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers, views
from rest_framework.pagination import CursorPagination
from rest_framework.response import Response

PROBLEM = "application/problem+json"


class ProblemSerializer(serializers.Serializer):
    """RFC 9457."""

    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField()
    detail = serializers.CharField()


class NewestFirst(CursorPagination):
    ordering = "-id"
    page_size = 100

    def decode_cursor(self, request: Any) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position and not re.fullmatch("[0-9]{1,18}", str(cursor.position)):
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor


def problem(status: int, code: str, detail: str, **more: Any) -> JsonResponse:
    body = {"title": HTTPStatus(status).phrase, "status": status, "code": code, "detail": detail}
    return JsonResponse(body | more, status=status, content_type=PROBLEM)


def problem_for(error: Exception, context: dict[str, Any]) -> JsonResponse | None:
    """Django REST framework's exception handler."""
    usual: Response | None = views.exception_handler(error, context)
    if usual is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        response = problem(400, "invalid", "A field is not valid.", errors=usual.data)
    else:
        detail = usual.data["detail"]
        response = problem(usual.status_code, detail.code, str(detail))
    for name in ("WWW-Authenticate", "Retry-After"):
        if name in usual:
            response[name] = usual[name]
    return response


@csrf_exempt
def no_such_route(request: HttpRequest) -> JsonResponse:
    return problem(404, "not_found", "There is no such route.")
