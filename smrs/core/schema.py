"""What a route declares in the OpenAPI document is also what it accepts."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from django.urls import path
from drf_spectacular import openapi
from drf_spectacular.generators import SchemaGenerator

from smrs.core.api import Strict


class AutoSchema(openapi.AutoSchema):
    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        if schema and direction == "request" and isinstance(serializer, Strict):
            schema["additionalProperties"] = False
        return schema


@cache
def query_parameters(route: str, view: Callable[..., Any]) -> Mapping[str, Mapping[str, bool]]:
    """For each method, the names that it takes, and whether each may be repeated."""
    generator = SchemaGenerator(patterns=[path(route, view)])  # type: ignore[no-untyped-call]
    return {
        method: {
            one["name"]: one["schema"].get("type") == "array"
            for one in operation.get("parameters", ())
            if one["in"] == "query"
        }
        for methods in generator.parse(None, True).values()  # type: ignore[no-untyped-call]
        for method, operation in methods.items()
    }
