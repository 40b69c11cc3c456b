"""A system that takes an extract, written from docs/extracts.md."""

import csv
import hashlib
import io
import json
from pathlib import Path

from django.conf import settings


def folder(name, distributor="DEMO"):
    return Path(settings.SMRS_GATEWAY, "out", "extracts", distributor, name)


def files(name="billing", distributor="DEMO"):
    """Each manifest in order, with its file's `text` and `table`."""
    found = []
    for path in sorted(folder(name, distributor).glob("*.json")):
        about = json.loads(path.read_text())
        content = path.with_name(about["file"]).read_bytes()
        table = list(csv.DictReader(io.StringIO(content.decode())))
        assert (len(content), len(table)) == (about["bytes"], about["rows"])
        assert hashlib.sha256(content).hexdigest() == about["sha256"]
        found.append(about | {"text": content.decode(), "table": table})
    return found


def by_mpan(rows):
    return {row["mpan"]: row for row in rows}


def follow(all_files):
    """Load the first, apply only changes, and check every later full file against the result."""
    first, *later = all_files
    held = by_mpan(first["table"])
    assert [one["number"] for one in all_files] == list(range(1, len(all_files) + 1))
    for file in later:
        if file["kind"] == "full":
            assert held == by_mpan(file["table"]), file["file"]
            continue
        for row in map(dict, file["table"]):
            action, was = row.pop("action"), held.pop(row["mpan"], None)
            assert (action == "add") == (was is None)
            assert row != was
            if action != "remove":
                held[row["mpan"]] = row
    return held
