"""The OpenAPI document is committed, and never breaks a client of the released one."""

import copy
from pathlib import Path

import pytest
import yaml
from django.core.management import call_command

from smrs.site import openapi
from tests.api.compatibility import breaks

DOCS = Path(__file__).parents[2] / "docs"


def load(name):
    return yaml.load((DOCS / name).read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def test_the_committed_document_is_current_valid_and_free_of_warnings(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "new.yaml")

    is_current = (tmp_path / "new.yaml").read_text() == (DOCS / "openapi.yaml").read_text()
    assert is_current, "Run `make docs`."


def test_nothing_would_break_a_client_of_the_released_document():
    assert breaks(load("openapi-released.yaml"), openapi.document()) == []


def test_every_route_has_a_summary_a_tag_and_a_meaning_for_each_answer():
    for path, methods in openapi.document()["paths"].items():
        for one in methods.values():
            assert one["summary"], path
            assert one["tags"][0] in openapi.TAGS, path
            assert all(
                each.get("$ref") or each["description"] for each in one["responses"].values()
            )


def json_of(name):
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{name}"}}}}


def shape():
    fields = {
        "name": {"type": "string", "maxLength": 10},
        "kind": {"allOf": [{"$ref": "#/components/schemas/Kind"}]},
        "sizes": {"type": "array", "items": {"type": "integer"}},
        "parent": {"$ref": "#/components/schemas/Out"},
    }
    return {"type": "object", "properties": fields, "required": ["name"]}


SMALL = {
    "paths": {
        "/a/": {
            "post": {
                "operationId": "a",
                "parameters": [{"name": "on", "in": "query", "schema": {"type": "string"}}],
                "requestBody": json_of("In"),
                "responses": {"200": json_of("Out")},
            }
        }
    },
    "components": {
        "schemas": {"In": shape(), "Out": shape(), "Kind": {"type": "string", "enum": ["x", "y"]}}
    },
}
POST, SHAPES = "paths|/a/|post", "components|schemas"
EXTRA = {"name": "by", "in": "query", "schema": {"type": "string"}}
ON = SMALL["paths"]["/a/"]["post"]["parameters"][0]


@pytest.mark.parametrize(
    ("place", "value", "broken"),
    [
        ("paths|/a/", None, "is gone"),
        (POST, None, "is gone"),
        (f"{POST}|operationId", "b", "has another operationId"),
        (f"{POST}|security", [{"key": []}], "needs another key"),
        (f"{POST}|responses|200", None, "200 is gone"),
        (f"{POST}|responses|200|content", {}, "200 is no longer application/json"),
        (f"{POST}|parameters", [], "parameters.on is gone"),
        (f"{POST}|parameters", [ON, EXTRA | {"required": True}], "parameters.by is now required"),
        (f"{POST}|requestBody|required", True, "request is now required"),
        (f"{SHAPES}|In|required", ["name", "kind"], "request.kind is now required"),
        (f"{SHAPES}|In|properties|sizes", None, "request.sizes is gone"),
        (f"{SHAPES}|In|properties|name|maxLength", 9, "request.name has a tighter maxLength"),
        (f"{SHAPES}|In|properties|sizes|items|type", "string", "request.sizes[] has another type"),
        (f"{SHAPES}|Kind|enum", ["x"], "request.kind no longer takes y"),
        (f"{SHAPES}|Out|properties|sizes", None, "200.sizes is gone"),
        (f"{SHAPES}|Out|properties|name|type", "integer", "200.name has another type"),
        (f"{SHAPES}|Out|properties|name|nullable", True, "200.name can now be null"),
        (f"{SHAPES}|Out|required", [], "200.name is now optional"),
        ("paths|/b/", {"get": {"responses": {}}}, None),
        (f"{POST}|parameters", [ON, EXTRA], None),
        (f"{POST}|responses|429", json_of("Out"), None),
        (f"{SHAPES}|In|required", [], None),
        (f"{SHAPES}|In|properties|name|maxLength", 11, None),
        (f"{SHAPES}|In|properties|name|nullable", True, None),
        (f"{SHAPES}|Kind|enum", ["x", "y", "z"], None),
        (f"{SHAPES}|Out|properties|colour", {"type": "string"}, None),
    ],
)
def test_the_comparison_finds_what_breaks_and_only_that(place, value, broken):
    changed = node = copy.deepcopy(SMALL)
    *steps, last = place.split("|")
    for step in steps:
        node = node[step]
    if value is None:
        del node[last]
    else:
        node[last] = value

    found = breaks(SMALL, changed)

    assert f"POST /a/ {broken}" in found if broken else found == []
