import base64
import hashlib
import json
from datetime import timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from django.core.management import CommandError

from registration.sandbox import dip as sandbox
from registration.sandbox import dip_certificates
from registration.sandbox.dip_messages import reference_of
from smrs.core import clock
from smrs.gateway.dip import sending
from smrs.gateway.dip.messages import Fault
from smrs.gateway.dip.models import DipMessage
from smrs.parties import usecases as parties
from smrs.parties.models import Distributor
from tests import factories
from tests.dip_link import link
from tests.dip_link.link import other

LINK_CASE = "Messages are not reaching the DIP"


def story(service, points=3, steps="ab"):
    kinds = ["IF-036", "IF-037"] * len(steps)
    each = [other(note, kind) for note, kind in zip(steps, kinds, strict=False)]
    link.queue(service, *((n, draft) for n in range(1, points + 1) for draft in each))
    return {number: list(steps) for number in range(1, points + 1)}


def later(service, **wait):
    service.set_clock(clock.now() + timedelta(**wait))
    return sending.send()


def answer_with(dip, monkeypatch, respond):
    """`respond` is given each batch, and returns a status and a body."""
    batches = []

    def answer(verb, path, headers, body):
        batches.append(json.loads(body))
        return sandbox.Reply(*respond(batches[-1]))

    monkeypatch.setattr(dip, "answer", answer)
    return batches


def test_a_call_is_signed_by_the_published_recipe(bare, dip, monkeypatch):
    calls, answer = [], dip.answer
    monkeypatch.setattr(dip, "answer", lambda *call: calls.append(call) or answer(*call))
    link.queue(bare, (1, link.disconnection()))

    bare.work()

    [(verb, path, headers, body)] = calls
    assert (verb, path, link.states()) == ("POST", "/dip-channel/IF-009", ["sent"])
    assert headers["X-API-Key"] == (dip.folder / "api-key").read_text()
    digest = base64.b64encode(hashlib.sha256(body).digest()).decode()
    assert headers["X-DIP-Content-Hash"] == digest
    pem = base64.b64decode(headers["X-DIP-Signature-Certificate"])
    x509.load_pem_x509_certificate(pem).public_key().verify(
        base64.b64decode(headers["X-DIP-Signature"]),
        f"POST;{dip.url}/dip-channel/if-009;2026-06-15T09:00:00.000Z;{digest}".encode(),
        padding.PKCS1v15(),
        hashes.SHA256(),
    )
    assert not link.files()


@pytest.mark.parametrize(
    ("name", "value", "sizes"), [("BATCH", "3", [3, 3, 2]), ("BODY_KB", "2", [2, 2, 2, 2])]
)
def test_batches_keep_to_their_limits(bare, dip, monkeypatch, name, value, sizes):
    monkeypatch.setenv(f"SMRS_DIP_{name}", value)
    told = story(bare, 8, "a")

    sending.send()

    assert ([size for _, size in dip.calls], link.notes(dip.taken)) == (sizes, told)


def test_calls_keep_to_the_rate(bare, dip, monkeypatch):
    monkeypatch.setenv("SMRS_DIP_CALLS_A_MINUTE", "1")
    slept = []
    monkeypatch.setattr("smrs.gateway.dip.https.time.sleep", slept.append)
    story(bare)

    sending.send()

    assert [seconds > 30 for seconds in slept] == [False, True, True]


def test_a_413_splits_the_batch_and_rejects_only_a_message_too_large_alone(bare, dip):
    dip.most_messages, told = 2, story(bare, 7, "a")
    sending.send()
    assert link.notes(dip.taken) == told

    dip.most_messages = 0
    story(bare, 1, "b")
    sending.send()
    assert list(link.open_cases()) == ["The DIP rejected messages: 413"]


@pytest.mark.parametrize("failure", [408, 429, 500, 502, 503, 504, sandbox.LOST, sandbox.PARTLY])
def test_a_passing_failure_is_retried_after_a_wait_and_nothing_arrives_twice(bare, dip, failure):
    dip.script.append(failure)
    told = story(bare)
    sending.send()
    calls = len(dip.calls)
    assert LINK_CASE in link.open_cases()

    later(bare, seconds=29)
    assert len(dip.calls) == calls

    later(bare, seconds=31)
    assert link.notes(dip.taken) == told
    assert (set(link.states()), link.open_cases()) == ({"sent"}, {})


def test_a_retry_after_header_stops_every_call_for_that_long(bare, dip):
    dip.script.append(429)
    story(bare, 1)
    sending.send()
    link.queue(bare, (2, other("x")))

    later(bare, seconds=59)
    assert len(dip.calls) == 1
    later(bare, seconds=1)
    assert len(dip.taken) == 3


@pytest.mark.parametrize("status", [401, 403, 404, 405, 406, 505])
def test_a_refusal_of_the_call_is_never_retried_until_staff_say(bare, dip, status):
    dip.script.append(status)
    told = story(bare)
    sending.send()
    later(bare, days=2)
    [(title, detail)] = link.open_cases().items()
    assert (len(dip.calls), f"answered {status}" in title + detail) == (1, True)

    bare.run("dip", "retry")
    sending.send()
    assert (link.notes(dip.taken), link.open_cases()) == (told, {})


def test_a_channel_that_always_fails_delays_no_other(bare, dip, monkeypatch):
    def respond(batch):
        return (500 if link.common(batch[0])["S0"]["interfaceID"] == "IF-036" else 201,)

    answer_with(dip, monkeypatch, respond)
    monkeypatch.setenv("SMRS_DIP_BATCH", "1")
    story(bare, 4, "a")
    link.queue(bare, (5, other("x")))

    sending.send()
    later(bare, hours=1)

    assert link.states() == ["queued"] * 4 + ["sent"]


def test_messages_that_fail_their_batch_are_narrowed_down_and_the_rest_go(bare, dip, monkeypatch):
    poison = {1, 2, 3, 30}
    answer_with(dip, monkeypatch, lambda batch: (500 if poison & set(link.notes(batch)) else 201,))
    story(bare, 40, "a")

    for _ in range(8):
        later(bare, minutes=15)

    assert {n for n, state in enumerate(link.states(), 1) if state != "sent"} == poison


@pytest.mark.parametrize("trouble", ["no key", "wrong key", "poison"])
def test_one_distributors_trouble_stops_no_other(bare, dip, monkeypatch, trouble):
    parties.add_distributor("ELSE", "98", now=factories.NOW)
    first, second = Distributor.objects.all()
    link.queue(bare, *((n, other("a")) for n in (1, 2, 3)), distributor=first)
    link.queue(bare, (4, other("b")), distributor=second)
    with monkeypatch.context() as patch:
        patch.setenv("SMRS_DIP_BATCH", "1")
        patch.setenv(f"SMRS_DIP_API_KEY_{second.mpid}", dip.variables["SMRS_DIP_API_KEY"])
        if trouble == "no key":
            patch.delenv("SMRS_DIP_API_KEY")
        elif trouble == "wrong key":
            patch.setenv(f"SMRS_DIP_API_KEY_{first.mpid}", "wrong")
        else:
            dip.script.extend([500] * 3)
        sending.send()
    assert (link.notes(dip.taken), LINK_CASE in link.open_cases()) == ({4: ["b"]}, True)

    later(bare, hours=1)
    assert len(dip.taken) == (1 if trouble == "wrong key" else 4)
    bare.run("dip", "retry")
    sending.send()
    assert (len(dip.taken), link.open_cases()) == (4, {})


def test_a_crash_between_the_call_and_its_record_delivers_once(bare, dip, monkeypatch):
    told = story(bare)
    with monkeypatch.context() as patch:
        patch.setattr(sending._Run, "_record", None)
        with pytest.raises(TypeError):
            sending.send()
    assert (len(dip.taken), set(link.states())) == (3, {"queued"})

    sending.send()

    assert (link.notes(dip.taken), set(link.states())) == (told, {"sent"})


def test_a_rejection_holds_its_point_until_it_is_resent_in_its_turn(bare, dip):
    refusal = Fault("MSG1031", "Primary Recipient(s) DIP Participant ID Invalid")
    dip.refuse = lambda message: refusal if 2 in link.notes([message]) else None
    told = story(bare)
    sending.send()
    assert link.states() == ["sent", "sent", "rejected", "behind", "sent", "sent"]
    assert refusal.text in link.open_cases()["The DIP rejected messages: MSG1031"]

    dip.refuse, rejected = lambda message: None, DipMessage.objects.get(state="rejected")
    bare.run("dip", "resend", rejected.pk)
    sending.send()

    assert (link.notes(dip.taken), link.open_cases()) == (told, {})
    assert rejected.sealed.reference not in map(reference_of, dip.taken)
    with pytest.raises(CommandError, match="is replaced, so it cannot be resent"):
        bare.run("dip", "resend", rejected.pk)


def test_a_400_that_names_no_message_is_narrowed_down_to_the_one_at_fault(bare, dip, monkeypatch):
    refusal = {"MESSAGEARRAY": [{"senderUniqueReference": None, "Message": "MSG1001 - Schema"}]}
    answer_with(
        dip, monkeypatch, lambda batch: (400, refusal) if 3 in link.notes(batch) else (201,)
    )
    story(bare, 5, "a")

    sending.send()

    assert link.states() == ["sent", "sent", "rejected", "sent", "sent"]
    assert list(link.open_cases()) == ["The DIP rejected messages: MSG1001"]


@pytest.mark.parametrize("body", [None, "OK", [7], {"messageArray": 1}, {"messageArray": [{}]}])
@pytest.mark.parametrize(("status", "state"), [(201, "sent"), (207, "queued"), (400, "rejected")])
def test_the_status_decides_if_the_reply_cannot_be_read(
    bare, dip, monkeypatch, body, status, state
):
    answer_with(dip, monkeypatch, lambda batch: (status, body))
    story(bare, 2, "a")

    sending.send()

    assert link.states() == [state] * 2


def test_the_sandbox_refuses_a_wrong_key_a_strange_signer_and_a_strange_client(
    bare, dip, monkeypatch
):
    stranger = bare.file(dip_certificates.as_pem(dip_certificates.issue("Stranger")))
    story(bare, 1, "a")
    for variables, words in [
        ({"API_KEY": "wrong"}, "answered 401"),
        ({"SIGNING_CERT": stranger}, "answered 403"),
        ({"SIGNING_CERT": dip.variables["SMRS_DIP_CERT"], "CERT": stranger}, "connection failed"),
    ]:
        with monkeypatch.context() as patch:
            for name, value in variables.items():
                patch.setenv(f"SMRS_DIP_{name}", str(value))
            bare.run("dip", "retry")
            sending.send()
        assert words in link.open_cases()[LINK_CASE]
    assert not dip.taken


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("URL", "ftp://127.0.0.1", "SMRS_DIP_URL is not an https address"),
        ("API_KEY", "", "SMRS_DIP_API_KEY is not set"),
        ("CERT", "missing.pem", "SMRS_DIP_CERT cannot be read"),
        ("CERT", __file__, "has no certificate"),
        ("BATCH", "0", "SMRS_DIP_BATCH '0' is not a whole number"),
        ("ENVIRONMENT", "LIVE", "SMRS_DIP_ENVIRONMENT is not one of"),
    ],
)
def test_a_bad_variable_is_named_and_loses_nothing(bare, dip, monkeypatch, name, value, words):
    story(bare, 1, "a")
    with monkeypatch.context() as patch:
        patch.setenv(f"SMRS_DIP_{name}", value)
        assert words in sending.send().failures[0]

    sending.send()
    assert (link.states(), link.open_cases()) == (["sent"], {})


def test_a_72_hour_outage_delays_no_flow_and_drains_in_order(points, dip, monkeypatch):
    points.admit("ALFA:X", "NDAB:B", "NDCB:D")
    monkeypatch.setenv("SMRS_DIP_BATCH", "7")
    dip.is_down, told = True, {}
    for hour in range(0, 72, 18):
        for number, notes in story(points, 12, [f"{hour}a", f"{hour}b"]).items():
            told.setdefault(number, []).extend(notes)
        later(points, hours=18)
    points.receive(factories.change(data_aggregator="NDAB"))

    assert {"D0172", "D0209"} <= {file.flow for file in points.work()}
    assert (dip.taken, LINK_CASE in link.open_cases()) == ([], True)

    dip.is_down, dip.failure_rate = False, 0.4
    for _ in range(100):
        if not later(points, minutes=15).warnings:
            break
    assert set(dip.failures) == set(sandbox.FAILURES)
    assert link.notes(dip.taken) == told
    assert LINK_CASE not in link.open_cases()
