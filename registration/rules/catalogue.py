"""The published rules and reason codes, made from the rules themselves (BSCP501 4.2)."""

from typing import Any

from registration.rules import BOOKS, reasons
from registration.rules.advice import ADVICE
from registration.rules.book import Rule, RuleBook

_INTRODUCTION = """\
# Validation rules

Every rule for an instruction runs, and a rejection gives every reason. A warning is recorded with
the instruction and does not stop it. Where no flow has reason codes, the rule's own code serves.

A rule marked **additional** goes beyond BSCP501, and is declared here as BSCP501 4.2 requires.
A rule whose MDD table is not loaded is recorded as not checked: see [mdd.md](mdd.md).

`smrs rules` prints this page. Do not edit it by hand."""


def entries() -> list[dict[str, Any]]:
    return [entry for book in _books() for entry in _entries(book)]


def markdown() -> str:
    lines = [_INTRODUCTION]
    for book in _books():
        code_column = f" {book.code_name} |" if book.code_name else ""
        lines += [
            "",
            f"## {book.title}",
            "",
            f"| Rule | Requires | If broken |{code_column} Source | What to do instead |",
        ]
        lines.append("|---" * (6 if book.code_name else 5) + "|")
        for entry in _entries(book):
            codes = [", ".join(entry["reason_codes"])] if book.code_name else []
            source = entry["source"] + (", **additional**" if entry["additional"] else "")
            cells = [entry["rule"], entry["text"], entry["effect"], *codes, source, entry["advice"]]
            lines.append(f"| {' | '.join(cells)} |")
    for name, meanings in reasons.BY_DATA_ITEM.items():
        lines += ["", f"## Reason codes: {name}", "", "| Code | Meaning |", "|---|---|"]
        lines += [f"| {code} | {meaning} |" for code, meaning in meanings.items()]
    return "\n".join(lines) + "\n"


def _books() -> list[RuleBook]:
    books = (book for book in BOOKS.values() if book.rules)
    return sorted(books, key=lambda book: (not book.title.startswith("Supplier"), book.title))


def _entries(book: RuleBook) -> list[dict[str, Any]]:
    return [
        {
            "rule": code,
            "instruction": book.title,
            "text": rule.text,
            "effect": _effect(rule),
            "advice": ADVICE.get(code, ""),
            "code_name": book.code_name,
            "reason_codes": _reason_codes(rule),
            "source": rule.source,
            "additional": rule.is_additional,
        }
        for code, rule in sorted(book.rules.items())
    ]


def _effect(rule: Rule) -> str:
    if rule.rejects_by_setting:
        return f"Warns, or rejects if {rule.rejects_by_setting} is set to reject"
    return "Warns" + ", and opens a case" * rule.alerts if rule.warns else "Rejects"


def _reason_codes(rule: Rule) -> list[str]:
    codes = [rule.reason] if isinstance(rule.reason, str) else rule.reason.values()
    return (
        []
        if rule.warns
        else sorted({code or rule.code for code in codes}, key=lambda code: (len(code), code))
    )
