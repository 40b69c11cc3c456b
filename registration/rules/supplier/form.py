"""Rules on the instruction alone: is it whole, and can its values be read?"""

import re

from registration.processes.supplier import Facts
from registration.rules import reasons
from registration.rules.supplier.book import BOOK
from smrs.core.errors import quoted
from smrs.register import items

rule = BOOK.rule

_IDENTIFYING = {
    "number": "Instruction number",
    "type": "Instruction type",
    "mpan": "MPAN",
    "supply_start_date": "Supply Start Date",
}
_LABELS = (
    _IDENTIFYING
    | {"from_date": "The date"}
    | {name: item.label for name, item in items.ITEMS.items()}
    | {f"{name}_from": f"{item.label} date" for name, item in items.DATED.items()}
    | {f"{name}_type": f"{items.DATED[name].label} Type" for name in items.AGENTS}
)
_UNREADABLE = (
    {"number": "38", "type": "1", "mpan": "3", "supply_start_date": "19", "from_date": "38"}
    | reasons.FOR_VALUE
    | {f"{name}_from": code for name, code in reasons.FOR_DATE.items()}
    | {f"{name}_type": code for name, code in reasons.FOR_TYPE.items()}
)


@rule("SUP-101", "BSCP501 2.10", _UNREADABLE)
def values_can_be_read(facts: Facts, column: str) -> str | None:
    """Each field is in its proper form, and an MPAN has the right check digit."""
    fault = facts.malformed.get(column)
    if fault and fault.text:
        return f"{_LABELS[column]} {quoted(fault.text)} {fault.cause}."
    return None


@rule("SUP-102", "BSCP501 2.10", dict.fromkeys(_IDENTIFYING, "38"))
def instruction_is_identified(facts: Facts, column: str) -> str | None:
    """An instruction has its number, type, MPAN and Supply Start Date."""
    return None if facts.malformed[column].text else f"{_LABELS[column]} is missing."


@rule("SUP-103", "BSCP501 2.10", "38")
def something_is_changed(facts: Facts) -> str | None:
    """An instruction sets at least one item."""
    if facts.instruction.values or facts.malformed.keys() - _IDENTIFYING.keys():
        return None
    return "The instruction sets nothing."


@rule("SUP-104", "BSCP501 2.10", dict.fromkeys(reasons.FOR_DATE, "38"))
def items_are_whole(facts: Facts, name: str) -> str | None:
    """A value comes with its date, a date with its value, and an agent with its type."""
    if name not in facts.proposed:
        return None
    value, start, qualifier = facts.proposed[name]
    is_agent = name in items.AGENTS
    if value and start and (qualifier or not is_agent):
        return None
    parts = [("value", name, value), ("date", f"{name}_from", start)]
    parts += [("type", f"{name}_type", qualifier)] if is_agent else []
    missing = [part for part, column, given in parts if not given and column not in facts.malformed]
    return f"{_LABELS[name]} lacks its {' and '.join(missing)}." if missing else None


@rule("SUP-105", "BSCP501 4.1", reasons.FOR_TYPE)
def agent_types_are_known(facts: Facts, name: str) -> str | None:
    """An agent's type is H or N."""
    qualifier = facts.proposed[name].qualifier if name in facts.proposed else None
    if qualifier and qualifier not in items.AGENT_TYPES:
        return f"{_LABELS[name]} Type {quoted(qualifier)} is not H or N."
    return None


_FORMS = {"ihd_status": "[A-Z]", "smets_version": "(?!NULL$)[A-Za-z0-9][A-Za-z0-9 ._/-]*"}


@rule("SUP-106", "BSCP501 2.10", reasons.for_values(*_FORMS), is_additional=True)
def open_codes_look_like_codes(facts: Facts, name: str) -> str | None:
    """An In-Home Display status is a capital letter. A SMETS Version is letters and digits, with
    any of . _ / - or a space among them."""
    value = facts.proposed[name].value if name in facts.proposed else None
    if value and not re.fullmatch(_FORMS[name], value):
        return f"{_LABELS[name]} {quoted(value)} is not in the right form."
    return None
