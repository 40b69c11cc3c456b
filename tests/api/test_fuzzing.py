"""Schemathesis, seeded. `FUZZ_EXAMPLES=100` runs it for longer."""

import json
import os

import pytest
import schemathesis
from django.db import transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from registration.rules import catalogue
from smrs.site import openapi
from smrs.site.handler import Handler
from tests.api import world
from tests.api.test_matrix import TABLE, body_of

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 3))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
CALLERS = ["ALFA:X", "NDAA:B", "MOPA:M", "DEMO:R", "DCCO:Z", "CSS"]


@pytest.fixture
def api(service, settings):
    settings.SMRS_API_CALLS_A_MINUTE = 10**9
    schema = schemathesis.openapi.from_dict(json.loads(json.dumps(openapi.document(), default=str)))
    schema.app = Handler()
    names = world.build(service)
    with world.connections_kept():
        yield schema, names


def check(case, keys):
    """Returns the statuses."""
    statuses = set()
    for key in keys:
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {key}"})
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        statuses.add(response.status_code)
    return statuses


def fuzz(operation, keys, real):
    """Each case goes as it was drawn, and then to a record that exists."""
    cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)

    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(case=cases)
    def run(case):
        check(case, keys[:1])
        case.path_parameters = real
        check(case, keys)

    run()


def test_no_call_gives_a_500_or_breaches_the_document(api):
    schema, names = api
    keys = {caller: world.key_for(caller) for caller in CALLERS}
    faults = []

    for name, route in TABLE.items():
        method, address = name.split()
        operation = schema[f"/api/v1/{address}"][method]
        real = {one.name: names[address.split("/")[0]] for one in operation.path_parameters}
        callers = [one for one in CALLERS[:-1] if one[-1] in route.roles]
        theirs = [keys[one] for one in (["CSS"] if "css" in address else callers)]
        good = body_of(name)
        kind = "text/plain" if isinstance(good, str) else "application/json"
        body = {} if good is None else {"body": good, "media_type": kind}
        try:
            statuses = check(operation.Case(path_parameters=real, **body), keys.values())
            assert "css" in address or statuses & set(route.gives), "A good call got nowhere."
            fuzz(operation, theirs, real)
        except (Exception, BaseExceptionGroup) as fault:
            faults.append(f"{name}: {fault!r}\n{fault}\n{getattr(fault, '__notes__', '')}"[:2500])

    assert not faults, "\n\n".join(faults)


def test_a_breach_would_be_found(api, monkeypatch):
    monkeypatch.setattr(catalogue, "entries", lambda: [{"rule": 1}])

    with pytest.raises(BaseExceptionGroup) as found:
        check(api[0]["/api/v1/rules/"]["GET"].Case(), [world.key_for("ALFA:X")])

    assert "violates schema" in str(found.value.exceptions[0])
