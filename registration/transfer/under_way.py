"""What is under way at a point: its switches and its proposed appointments. No Django."""

from collections.abc import Iterable, Sequence

from registration.mhhs import site
from registration.transfer.assembly import Assembly, Row
from smrs.register.timeline import (
    Proposal,
    Registration,
    Standing,
    Timeline,
    registration_key,
)


def unsecured(point: Timeline) -> tuple[Registration, ...]:
    return tuple(one for one in point.registrations if one.standing != Standing.SECURED)


def twin(one: Registration, others: Iterable[Registration]) -> Registration | None:
    """The same Registration among others, as CSS's messages would find it."""
    for other in others:
        if one.css_id and other.css_id:
            if one.css_id == other.css_id:
                return other
        elif one[:2] == other[:2]:
            # With no id to go by, a withdrawn one may have been asked for again.
            is_again = (one.standing == Standing.WITHDRAWN) != (
                other.standing == Standing.WITHDRAWN
            )
            if not is_again or one.css_id == other.css_id:
                return other
    return None


def switches(
    assembly: Assembly, rows: Sequence[Row], secured: Sequence[Registration]
) -> tuple[Registration, ...]:
    found: dict[Registration, int] = {}
    for line, values in rows:
        one = Registration(
            values["supply_start_date"],
            values["supplier"],
            standing=values.get("standing", Standing.PENDING.value),
            css_id=values.get("css_registration_id"),
        )
        subject = f"the switch to {one.supplier} from {one.start}"
        if one in found:
            assembly.repeats += 1
        elif other := twin(one, found):
            assembly.faults.append(
                (line, f"two rows differ for {subject}: see line {found[other]}")
            )
        elif _is_secured(one, secured):
            assembly.faults.append((line, f"{subject} is already secured in the register"))
        else:
            found[one] = line
    return tuple(sorted(found, key=registration_key))


def _is_secured(one: Registration, secured: Sequence[Registration]) -> bool:
    if one.standing == Standing.PENDING:
        return bool(twin(one, secured))
    return registration_key(one) in map(registration_key, secured)


def proposals(assembly: Assembly, rows: Sequence[Row]) -> tuple[Proposal, ...]:
    """Those with no number follow those that have one, in date order."""
    found: dict[Proposal, int] = {}
    for line, values in rows:
        named = {"start" if name == "start_date" else name: one for name, one in values.items()}
        one = Proposal(**{"number": 0, **named})
        if one in found:
            assembly.repeats += 1
        elif cause := _misfit(one, found):
            assembly.faults.append((line, cause))
        else:
            found[one] = line
    numbered = sorted(one for one in found if one.number)
    rest = sorted((one for one in found if not one.number), key=lambda one: (one.start, str(one)))
    first = numbered[-1].number + 1 if numbered else 1
    return (*numbered, *(one._replace(number=n) for n, one in enumerate(rest, start=first)))


def _misfit(one: Proposal, earlier: dict[Proposal, int]) -> str | None:
    if one.provider_type not in site.TYPES[one.service].values():
        return f"provider_type {one.provider_type} is not that of a {site.LABELS[one.service]}"
    if one.is_open and not one.lapses_on:
        return "lapses_on is empty, and the proposal is open"
    if one.lapses_on and not one.is_open:
        return f"lapses_on is given, but the stage is {one.stage}"
    for other, line in earlier.items():
        if one.number and one.number == other.number:
            return f"two rows have the same number: see line {line}"
        if one.is_open and other.is_open and _subject(one) == _subject(other):
            return f"two proposals are open for one service and Registration: see line {line}"
    return None


def _subject(proposal: Proposal) -> tuple[object, ...]:
    return proposal.service, proposal.supplier, proposal.supply_start_date
