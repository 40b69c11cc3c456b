"""The main job, on a real MDD release, through the real command."""

import json

import pytest

from tests import harness


@pytest.mark.requirement("VAL-01", "VAL-02", "VAL-11", "FLOW-18", "FLOW-19", "OPS-14")
def test_a_days_file_gets_every_expected_answer(smrs, shared):
    smrs.variables["SMRS_NOW"] = "2024-06-03T10:00:00+01:00"
    scenario = shared / "scenario"
    expected = [json.loads(line) for line in (scenario / "expected.jsonl").read_text().splitlines()]
    smrs("init", "--mpid", "SOUT", "--distributor-id", "20", "--sandbox")
    smrs("mdd", "load", shared / "mdd" / "346")
    smrs("register", "import", scenario / "register.csv")
    before = {row["mpan"]: row for row in smrs("register", "export").rows}

    result = json.loads(smrs("receive", scenario / "D0205.txt", "--json").out)
    smrs("work")

    assert (result["received"], result["accepted"], result["rejected"]) == (100, 86, 14)
    files = harness.delivered(smrs.home / "gateway")
    [summary] = [file for file in files if file.flow == "D0172"]
    assert summary.records[1].split("|")[2:] == [
        "SP90",
        "20240603",
        "QEEN000001",
        "100",
        "86",
        "14",
    ]
    told = {}
    for record in next(file for file in files if file.flow == "D0203").records[1:]:
        fields = record.split("|")
        if fields[0] == "430":
            codes = told[int(fields[3])] = set()
        else:
            codes.add(fields[1])
    should_be = {mpan: dict(row) for mpan, row in before.items()}
    for want, got in zip(expected, result["instructions"], strict=True):
        assert [got[key] for key in ("number", "mpan", "accepted")] == [
            want[key] for key in ("number", "mpan", "accepted")
        ]
        assert {reason["code"] for reason in got["reasons"]} >= set(want["reasons"]), want
        assert told.get(want["number"], set()) == {reason["code"] for reason in got["reasons"]}
        for name, value in want["sets"].items():
            dates = {f"{name}_from": "2024-06-03", "from_date": "2024-06-03"}
            should_be[want["mpan"]] |= {name: value, **dates}
    assert {row["mpan"]: row for row in smrs("register", "export").rows} == should_be
