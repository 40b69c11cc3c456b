"""Reaching the DIP by HTTPS, with an API key, a client certificate and a signature."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

import httpx

from smrs.core import clock
from smrs.core.errors import printable
from smrs.gateway import backoff, connections
from smrs.gateway.dip import answers, arrays, credentials, variables
from smrs.gateway.dip.answers import STATUS, Answer
from smrs.gateway.dip.transport import Fate, Letter, Result
from smrs.parties.models import Distributor

TIMEOUT_SECONDS = 30.0
_LONGEST_REPLY = 8 << 20
_MAY_PASS = "MSG1000"  # Message Processing Failed, which names no fault in the message.


class Reply(NamedTuple):
    status: int
    answers: list[Answer]
    retry_after: timedelta

    def __str__(self) -> str:
        said = next((one.text for one in self.answers if one.text), "")
        return f"The DIP answered {self.status}{f': {said}' if said else '.'}"


class Unanswered(Exception):
    def __init__(self, fate: Fate, cause: str) -> None:
        super().__init__(cause)
        self.fate = fate


class Https:
    # The DIP may take a point's second message and not its first.
    is_all_or_nothing = False

    def __init__(self) -> None:
        """Raises `Refused` if the variables cannot be used."""
        self._url = connections.checked_url(variables.text("URL"), "SMRS_DIP_URL")
        self.at_once = variables.number("BATCH", 500)
        self._largest = variables.number("BODY_KB", 1024) * 1024
        self._interval = 60 / variables.number("CALLS_A_MINUTE", 600)
        self._next_call_at = 0.0
        self._signer = credentials.signer()
        self._client = connections.client(self._url, "SMRS_DIP", timeout=TIMEOUT_SECONDS)

    def deliver(
        self, distributor: Distributor, interface: str, letters: Sequence[Letter]
    ) -> Iterator[Result]:
        path = "statusmessage" if interface == STATUS else f"dip-channel/{interface}"
        pending = [letters]
        while pending:
            batch = pending.pop()
            body = b"".join(arrays.write(letter.text for letter in batch))
            if len(body) > self._largest and len(batch) > 1:
                pending += _halves(batch)
                continue
            try:
                reply = self.call(distributor, "POST", path, body)
            except Unanswered as failure:
                yield Result(batch, failure.fate, str(failure))
                continue
            if reply.status == 413 and len(batch) > 1:
                self._largest = len(body) - 1
                pending += _halves(batch)
            elif reply.status == 400 or 200 <= reply.status < 300:
                results, unclear = _by_entry(batch, reply)
                yield from results
                # A repeat does no harm, so ask about fewer until the answer is plain.
                if unclear:
                    pending += _halves(unclear) if len(unclear) == len(batch) else [unclear]
            elif reply.status in (401, 403) and credentials.own_key(distributor):
                yield Result(batch, Fate.KEY_REFUSED, str(reply))
            else:
                yield _by_status(batch, reply, path)

    def call(self, distributor: Distributor, verb: str, path: str, body: bytes = b"") -> Reply:
        """Raises `Unanswered`."""
        self._keep_to_rate()
        self._next_call_at = time.monotonic() + self._interval
        url = self._url.copy_with(path=f"{self._url.path.rstrip('/')}/{path}")
        headers = self._signer.headers(verb, str(url), body, now=clock.now()) | {
            "X-API-Key": credentials.api_key(distributor),
            "Content-Type": "application/json",
            "Accept-Encoding": "identity",
        }
        try:
            with self._client.stream(verb, url, content=body, headers=headers) as response:
                said = connections.body(response, longest=_LONGEST_REPLY, seconds=TIMEOUT_SECONDS)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            cause = f"The DIP cannot be reached: {printable(str(error))}"
            raise Unanswered(Fate.LINK_DOWN, cause) from None
        except httpx.TimeoutException:
            cause = f"The DIP gave no answer in {TIMEOUT_SECONDS:g} seconds."
            raise Unanswered(Fate.FAILED, cause) from None
        except (httpx.HTTPError, OSError) as error:
            cause = f"The connection failed: {printable(str(error))}"
            raise Unanswered(Fate.FAILED, cause) from None
        wait = backoff.retry_after(response.headers.get("Retry-After", ""))
        return Reply(response.status_code, answers.read(said), wait)

    def close(self) -> None:
        self._keep_to_rate()  # The next run may start at once.
        self._client.close()

    def _keep_to_rate(self) -> None:
        time.sleep(max(self._next_call_at - time.monotonic(), 0))


def _halves(letters: Sequence[Letter]) -> list[Sequence[Letter]]:
    """The first is last, for a stack."""
    return [letters[len(letters) // 2 :], letters[: len(letters) // 2]]


def _by_entry(letters: Sequence[Letter], reply: Reply) -> tuple[list[Result], list[Letter]]:
    """What became of each letter that the reply accounts for, and the rest."""
    # Of several entries for one message, a failure stands.
    entries = sorted(reply.answers, key=lambda one: not one.is_delivered)
    by_reference = {one.reference: one for one in entries if one.reference}
    groups, unclear, is_alone = defaultdict(list), [], len(letters) == 1
    only = entries[-1] if entries and is_alone else None  # It need not give the reference.
    for letter in letters:
        answer = by_reference.get(letter.reference, only)
        if verdict := _verdict(answer, reply, is_alone):
            groups[verdict].append(letter)
        else:
            unclear.append(letter)
    return [Result(group, *verdict) for verdict, group in groups.items()], unclear


def _verdict(answer: Answer | None, reply: Reply, is_alone: bool) -> tuple[Fate, str, str] | None:
    is_refusal = reply.status == 400
    if answer and answer.code and not answer.is_delivered:
        may_pass = answer.code == _MAY_PASS and not is_refusal
        return Fate.AGAIN if may_pass else Fate.REJECTED, answer.text, answer.code
    # Success within a refusal may mean only that this one was not at fault.
    is_taken = answer and answer.code and not (is_refusal and answer.code.endswith("0000"))
    if is_taken or reply.status not in (207, 400):
        return Fate.TAKEN, "", ""
    if is_alone:
        return Fate.REJECTED if is_refusal else Fate.AGAIN, str(reply), str(reply.status)
    return None


def _by_status(letters: Sequence[Letter], reply: Reply, path: str) -> Result:
    status, wait = reply.status, reply.retry_after
    if status < 400 or status in (401, 403, 505):
        return Result(letters, Fate.HALTED, str(reply))
    if status == 429 or (status == 503 and wait):
        return Result(letters, Fate.LINK_DOWN, str(reply), retry_after=wait)
    if status == 408 or status >= 500:
        return Result(letters, Fate.FAILED, str(reply), retry_after=wait)
    if status == 413:
        return Result(letters, Fate.REJECTED, str(reply), "413")
    return Result(letters, Fate.UNWELCOME, str(reply), f"the DIP answered {status} at /{path}")
