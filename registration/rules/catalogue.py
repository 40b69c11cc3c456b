"""The published rules and reason codes, made from the rules themselves (BSCP501 4.2)."""

from typing import Any

from registration.rules import SUPPLIER_CHANGE, reasons
from registration.rules.book import Rule

_INTRODUCTION = """\
# Validation rules

These rules check a supplier's change (D0205). All of them run, and a rejection gives every
reason. A warning is recorded with the instruction and does not stop it.

A rule marked **additional** goes beyond BSCP501, and is declared here as BSCP501 4.2 requires.
A rule whose MDD table is not loaded is recorded as not checked: see [mdd.md](mdd.md).

`smrs rules` prints this page. Do not edit it by hand.
"""


def entries() -> list[dict[str, Any]]:
    return [
        {
            "rule": code,
            "text": rule.text,
            "effect": _effect(rule),
            "reason_codes": _reason_codes(rule),
            "source": rule.source,
            "additional": rule.is_additional,
        }
        for code, rule in sorted(SUPPLIER_CHANGE.rules.items())
    ]


def markdown() -> str:
    lines = [_INTRODUCTION, "| Rule | Requires | If broken | J0107 | Source |", "|---" * 5 + "|"]
    for entry in entries():
        source = entry["source"] + (", **additional**" if entry["additional"] else "")
        cells = (
            entry["rule"],
            entry["text"],
            entry["effect"],
            ", ".join(entry["reason_codes"]),
            source,
        )
        lines.append(f"| {' | '.join(cells)} |")
    lines += ["", "## Reason codes", "", "| J0107 | Meaning |", "|---|---|"]
    lines += [f"| {code} | {meaning} |" for code, meaning in reasons.MEANINGS.items()]
    return "\n".join(lines) + "\n"


def _effect(rule: Rule) -> str:
    if rule.rejects_by_setting:
        return f"Warns, or rejects if {rule.rejects_by_setting} is set to reject"
    return "Warns" if rule.warns else "Rejects"


def _reason_codes(rule: Rule) -> list[str]:
    codes = [rule.reason] if isinstance(rule.reason, str) else rule.reason.values()
    return [] if rule.warns else sorted({code for code in codes if code}, key=int)
