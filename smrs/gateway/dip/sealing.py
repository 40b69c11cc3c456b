"""Making a draft into the text that goes: its gaps filled, and its envelope added."""

import json
import logging
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from django.db import transaction

from smrs.core import clock, db, queries
from smrs.core.errors import quoted
from smrs.gateway import backoff
from smrs.gateway.dip import envelope, gaps, participants, stoppages, variables
from smrs.gateway.dip.answers import STATUS
from smrs.gateway.dip.messages import REGS
from smrs.gateway.dip.models import DipMessage, DipText
from smrs.gateway.dip.transport import Letter
from smrs.parties.models import Distributor

logger = logging.getLogger(__name__)

# A draft is compact JSON, in which a quotation mark within text is escaped. So these match only
# its structure, and the large CustomBlock need never be parsed.
_GAP = re.compile(r'\{"\$":"([^"]*)"\}')
_BAD_MPID = re.compile(r'MPID":"(?![A-Z]{4}")([^"]*)')
_BLOCKS, _NO_GROUP = ',"blocks":', '"gsp_group":null'
_GROUP_GAP = '"gsp_group":{"$":"item gsp_group"}'
_MESSAGES, _TEXTS = DipMessage._meta.db_table, DipText._meta.db_table
_compact = json.JSONEncoder(separators=(",", ":")).encode


class Draft(NamedTuple):
    pk: int
    mpan: str
    interface: str
    created_at: datetime
    text: str


class Sealer:
    """For one run of the sender. `stopped` gathers the points whose later messages must wait."""

    def __init__(self, distributor: Distributor, stopped: set[int]) -> None:
        self._distributor, self._stopped = distributor, stopped
        self._is_sandbox, self._environment = queries.is_sandbox(), variables.environment()
        self.held = 0

    def letters(self, ids: Sequence[int]) -> list[Letter]:
        """Those that can go, in order, with their texts stored. The others are held."""
        # Row by row, since the planner would rather read both tables whole for every batch.
        rows = db.fetch(
            f"""
            SELECT id, mpan::text, interface, created_at, CASE WHEN text IS NULL THEN draft END,
                reference, text, attempts
            FROM unnest(%s::bigint[]) WITH ORDINALITY wanted (pk, turn)
            JOIN LATERAL (SELECT * FROM {_MESSAGES} WHERE id = pk LIMIT 1) one ON state = 'queued'
            LEFT JOIN LATERAL (SELECT * FROM {_TEXTS} WHERE message_id = pk LIMIT 1) sealed ON true
            ORDER BY turn
            """,
            [db.numbers(ids)],
        )
        needy = {row[1] for row in rows if row[4] and ('"item ' in row[4] or _NO_GROUP in row[4])}
        items = self._items(needy - {None})
        self._begin()
        letters, fresh, holds = [], [], []
        for pk, mpan, interface, created_at, draft, reference, text, attempts in rows:
            point = 0 if interface == STATUS else int(mpan or 0)
            if point in self._stopped:
                continue
            if not text:
                whole = Draft(pk, mpan, interface, created_at, draft)
                try:
                    known = items[mpan] if mpan in items else self._items_alone(mpan, needy)
                    reference, text, causes = self._seal(whole, known)
                except backoff.PASSING:
                    raise
                except Exception as error:  # One poisonous draft must not stop all the rest.
                    logger.exception("Message %s to the DIP cannot be made", pk)
                    causes = {f"fault the service failed to make them ({type(error).__name__})"}
                if causes:
                    holds.append((pk, "\n".join(sorted(causes))))
                    self._stopped.update(filter(None, [point]))
                    continue
                fresh.append(db.line(pk, reference, text))
            letters.append(Letter(pk, point, attempts, reference, text.encode()))
        with transaction.atomic():
            db.copy(_TEXTS, ("message_id", "reference", "text"), fresh)
            stoppages.stop([(pk, cause, "") for pk, cause in holds], DipMessage.State.HELD)
        self.held += len(holds)
        return letters

    def rehearse(self, drafts: Sequence[Draft]) -> Iterator[tuple[str, set[str]]]:
        """Each one's text as it would go now, or else why it could not. No text is stored."""
        needy = {one.mpan for one in drafts if '"item ' in one.text or _NO_GROUP in one.text}
        items = gaps.items(self._distributor, set(filter(None, needy)))
        self._begin()
        for draft in drafts:
            yield self._seal(draft, items.get(draft.mpan, {}))[1:]

    def _begin(self) -> None:
        self._table = participants.Table(self._distributor)
        self._ids: dict[str, str] = {}
        self._sent = envelope.timestamp(clock.now())

    def _items(self, mpans: Collection[str]) -> Mapping[str, Mapping[str, Any]]:
        """Empty if they cannot be read together. Each is then read alone, to find the culprit."""
        try:
            return gaps.items(self._distributor, mpans)
        except backoff.PASSING:
            raise
        except Exception:
            return {}

    def _items_alone(self, mpan: str, needy: Collection[str]) -> Mapping[str, Any]:
        return gaps.items(self._distributor, [mpan])[mpan] if mpan and mpan in needy else {}

    def _seal(self, draft: Draft, items: Mapping[str, Any]) -> tuple[str, str, set[str]]:
        """Its reference and its text, or else why it cannot go."""
        causes: set[str] = set()

        def filling(found: re.Match[str]) -> str:
            gap = found[1]
            if gap.startswith("item ") and gap[5:] in items:
                return _compact(items[gap[5:]])
            dip_id = id_for(gap)
            return f'"{dip_id}"' if dip_id else "null"

        def id_for(gap: str) -> str:
            if gap not in self._ids:
                self._ids[gap] = self._id(gap)
            if not self._ids[gap]:
                causes.add(gap)
            return self._ids[gap]

        filled = _GAP.sub(filling, draft.text.replace(_NO_GROUP, _GROUP_GAP, 1))
        if draft.interface == STATUS:
            return "", filled, causes
        sender = envelope.Sender(id_for("id REGS"), REGS, self._environment, self._sent)
        distributor_id = id_for("id LDSO")
        opening, _, blocks = filled[:-1].partition(_BLOCKS)
        head = json.loads(opening + "}")
        causes.update(f"fault {one}" for one in _faults(draft, head, blocks, bool(causes)))
        if causes:
            return "", "", causes
        # From the row alone, so that even a restored backup gives it the same reference.
        made = draft.created_at.astimezone(UTC)
        reference = sender.reference(draft.interface, made, f"{made:%H%M%S}N{draft.pk}")
        common = envelope.common_block(
            sender,
            draft.interface,
            head["event"],
            reference,
            mpan=draft.mpan,
            distributor_id=distributor_id,
            gsp_group=head["gsp_group"],
            to=list(dict.fromkeys(head["to"])),
            correlation=head["correlation"],
            response=head["response"],
        )
        custom = "" if blocks == "{}" else f',"CustomBlock":{blocks}'
        return reference, f'{{"payload":{{"CommonBlock":{_compact(common)}{custom}}}}}', causes

    def _id(self, gap: str) -> str:
        if not gap.startswith("id "):
            return ""
        one = stoppages.participant_in(gap)
        may_invent = self._is_sandbox and len(one.mpid) <= 4 and len(one.role) <= 5
        return self._table.id_of(one, may_invent=may_invent) or ""


def _faults(draft: Draft, head: Mapping[str, Any], blocks: str, has_gaps: bool) -> list[str]:
    """What the register may hold, and the DIP's schemas do not allow."""
    found = [f"the MPID {quoted(mpid)} is not four letters" for mpid in _BAD_MPID.findall(blocks)]
    group = head["gsp_group"]
    if group not in envelope.GSP_GROUPS and (group or not has_gaps):
        found.append(f"the DIP has no GSP Group {quoted(group or '')}")
    if not draft.mpan:
        found.append("there is no MPAN")
    found += [
        f"the recipient {quoted(one)} is not a DIP id"
        for one in head["to"]
        if one is not None and len(one) != 10
    ]
    return found
