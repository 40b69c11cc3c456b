"""A stand-in for the DIP: what it takes from the service, and how it delivers to the webhook."""

import json
import random
import re
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import httpx

from registration.sandbox import dip_certificates as certificates
from smrs.core import clock
from smrs.core.errors import Refused
from smrs.gateway import connections
from smrs.gateway.dip import answers, credentials, envelope, signing
from smrs.gateway.dip.answers import STATUS
from smrs.gateway.dip.envelope import Opened
from smrs.gateway.dip.messages import Fault

# A status, or one of these. A lost answer comes after the messages were taken.
LOST, PARTLY = "lost", "partly"
FAILURES: tuple[int | str, ...] = (503, 429, LOST, PARTLY)
RETRIED = (408, 429, 500, 502, 503, 504)

_OWN_ID = "0000000001"
_SUBMISSION = re.compile(r"/dip-channel/(IF-[0-9]{3})|/statusmessage", re.IGNORECASE)
_SUBSCRIPTION = re.compile(
    r"/(?:dip-channel/(IF-[0-9]{3})/pubconfig|statusmessage/config)/[0-9a-f]{10}", re.IGNORECASE
)


class Reply(NamedTuple):
    """A status of 0 is no answer at all."""

    status: int
    body: Any = None
    retry_after: int = 0

    @property
    def codes(self) -> list[str]:
        return [one.code for one in answers.read(json.dumps(self.body).encode())]


Send = Callable[[str, Mapping[str, str], bytes], Reply]


def over_http(url: str, headers: Mapping[str, str], body: bytes) -> Reply:
    if not is_local(url):
        raise Refused("The sandbox DIP delivers only to an http address on loopback.")
    try:
        response = httpx.post(url, content=body, headers=headers, trust_env=False, timeout=60)
    except httpx.HTTPError:
        return Reply(0)
    try:
        return Reply(response.status_code, response.json())
    except ValueError:
        return Reply(response.status_code)


def is_local(url: Any) -> bool:
    try:
        address = httpx.URL(url)
    except (httpx.InvalidURL, TypeError):
        return False
    return address.scheme == "http" and connections.is_loopback(address.host)


class Dip:
    """`taken` and `statuses` hold what it took, once each and in order. So do two files."""

    def __init__(self, folder: Path, *, seed: int = 1) -> None:
        certificates.make(folder)
        self.folder, self.url = folder, ""
        self.failure_rate = 0.0  # The share of submissions that meet one of `FAILURES`.
        self.script: deque[int | str] = deque()  # What the next ones meet, whatever that share.
        self.is_down = False
        self.most_messages = 10_000  # More in one call get a 413.
        self.refuse: Callable[[Mapping[str, Any]], Fault | None] = lambda message: None
        self.send: Send = over_http
        self.calls: list[tuple[str, int]] = []  # Each submission's channel and size.
        self.failures: Counter[int | str] = Counter()
        self.webhooks: dict[str, str] = {}  # By channel. The one under "" serves any other.
        self.taken, self.statuses = self._kept("taken"), self._kept("statuses")
        self._references = {envelope.read(json.dumps(one)).reference for one in self.taken}
        self._luck, self._lock = random.Random(seed), threading.Lock()
        self._api_key = (folder / certificates.API_KEY).read_text()
        own = (folder / certificates.DIP).read_bytes()
        self.signer = signing.Signer.load(own, own)
        roots = signing.certificates((folder / certificates.ROOT).read_bytes())
        # The service's clock may stand anywhere.
        self._trust = signing.Trust(roots, timedelta(days=100_000))

    @property
    def variables(self) -> dict[str, str]:
        """What the service needs in its environment."""
        root, service = (
            str(self.folder / one) for one in (certificates.ROOT, certificates.SERVICE)
        )
        return {
            "SMRS_DIP_URL": self.url,
            "SMRS_DIP_API_KEY": self._api_key,
            "SMRS_DIP_CA": root,
            "SMRS_DIP_CERT": service,
            "SMRS_DIP_ROOTS": root,
            "SMRS_DIP_SIGNERS": certificates.DIP_NAME,
            "SMRS_DIP_CALLS_A_MINUTE": "600000",
        }

    def answer(self, verb: str, path: str, headers: Mapping[str, str], body: bytes) -> Reply:
        if self.is_down:
            return Reply(503)
        if headers.get("X-API-Key") != self._api_key:
            return _alone(401, "MSG1000", "The API key is wrong.")
        try:
            self._trust.check(verb, [self.url + path], headers, body, clocks=credentials.clocks())
        except signing.BadSignature as error:
            return _alone(403, "RCP9999", str(error))
        try:
            content = json.loads(body or b"{}")
        except (ValueError, RecursionError):
            return _alone(400, "MSG1001", "The body is not JSON.")
        with self._lock:
            if found := _SUBSCRIPTION.fullmatch(path):
                return self._subscribe(verb, (found[1] or STATUS).upper(), content)
            if verb == "POST" and (found := _SUBMISSION.fullmatch(path)):
                return self._submit((found[1] or STATUS).upper(), content)
        return Reply(404)

    def post(
        self, messages: Sequence[Any], *, url: str = "", attempts: int = 8, wait: float = 0.25
    ) -> list[Reply]:
        """Deliver messages, or status messages, in order. Returns the last reply to each call.

        A call holds a run of one interface. Raises `Refused` if one never gets through.
        """
        replies = []
        for channel, run in groupby(messages, _channel):
            address = url or self.webhooks.get(channel) or self.webhooks.get("")
            if not address:
                raise Refused(f"Nothing has subscribed to {channel}. Run `smrs dip subscribe`.")
            body = json.dumps(list(run)).encode()
            for attempt in range(attempts):
                time.sleep(wait * (2**attempt - 1) / 2)
                headers = self.signer.headers("POST", address, body, now=clock.now())
                reply = self.send(address, headers | {"Content-Type": "application/json"}, body)
                if reply.status and reply.status not in RETRIED:
                    break
            else:
                raise Refused(f"The webhook's last answer was {reply.status or 'none at all'}.")
            replies.append(reply)
        return replies

    def _subscribe(self, verb: str, channel: str, wish: Any) -> Reply:
        if verb == "DELETE":
            self.webhooks.pop(channel, None)
            return Reply(200)
        if not (isinstance(wish, dict) and is_local(wish.get("callbackURL"))):
            return _alone(400, "MSG1001", "callbackURL must be an http address on loopback.")
        self.webhooks[channel] = wish["callbackURL"]
        return Reply(201)

    def _submit(self, channel: str, batch: Any) -> Reply:
        if not (isinstance(batch, list) and batch):
            return _alone(400, "MSG1001", "The body is not an array of messages.")
        self.calls.append((channel, len(batch)))
        if len(batch) > self.most_messages:
            return Reply(413)
        failure = self.script.popleft() if self.script else None
        if not failure and self._luck.random() < self.failure_rate:
            failure = self._luck.choice(FAILURES)
        if failure:
            self.failures[failure] += 1
        if isinstance(failure, int):
            return Reply(failure, retry_after=60 if failure == 429 else 0)
        if channel == STATUS:
            self._keep("statuses", self.statuses, batch)
            return Reply(0 if failure == LOST else 201)
        verdicts = [
            self._take(channel, one, fails=failure == PARTLY and index % 2 == 0)
            for index, one in enumerate(batch)
        ]
        codes = {fault.code for _, fault in verdicts}
        status = 201 if codes == {"MSG0000"} else 207 if codes & {"MSG0000", "MSG1000"} else 400
        return Reply(0) if failure == LOST else _reply(status, verdicts)

    def _take(self, channel: str, message: Any, *, fails: bool) -> tuple[Opened, Fault]:
        opened = envelope.read(json.dumps(message))
        if opened.faults:
            return opened, Fault("MSG1001", opened.faults[0].text)
        if opened.interface != channel:
            return opened, Fault("MSG1002", "Interface ID Invalid")
        if opened.reference in self._references:
            return opened, Fault("MSG1006", "Sender Unique Reference Duplicated")
        if (
            fault := Fault("MSG1000", "Message Processing Failed")
            if fails
            else self.refuse(message)
        ):
            return opened, fault
        self._references.add(opened.reference)
        self._keep("taken", self.taken, [message])
        return opened, Fault("MSG0000", "Success")

    def _kept(self, name: str) -> list[Any]:
        path = self.folder / f"{name}.jsonl"
        return list(map(json.loads, path.read_text().splitlines())) if path.exists() else []

    def _keep(self, name: str, kept: list[Any], new: Sequence[Any]) -> None:
        kept += new
        with (self.folder / f"{name}.jsonl").open("a") as out:
            out.writelines(f"{json.dumps(one)}\n" for one in new)


def _channel(message: Any) -> str:
    if isinstance(message, dict) and "message" in message:
        return STATUS
    return envelope.read(json.dumps(message)).interface or "IF-031"


def _alone(status: int, code: str, text: str) -> Reply:
    return _reply(status, [(Opened(), Fault(code, text))])


def _reply(status: int, verdicts: Sequence[tuple[Opened, Fault]]) -> Reply:
    now = envelope.timestamp(clock.now())
    entries = [answers.entry(opened, [fault], _OWN_ID, now) for opened, fault in verdicts]
    return Reply(status, {"messageArray": entries, "timestamp": now})
