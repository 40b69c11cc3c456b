import hashlib
import json

import pytest
from django.core.management import CommandError
from django.db import DatabaseError, transaction

from reporting import kinds
from reporting.documents import Query
from reporting.models import Report
from smrs.gateway.models import Blob
from tests import factories
from tests.reporting import specimens

MAKE = ("report", "specimen", "--quarter", "2024Q2")


@pytest.fixture(autouse=True)
def specimen(monkeypatch):
    monkeypatch.setitem(kinds.KINDS, "specimen", specimens.kind())


@pytest.mark.requirement("RPT-11")
def test_a_report_is_stamped_and_kept_as_it_was_printed(bare):
    printed = bare.run(*MAKE).out

    (row,) = bare.run("report", "list").rows
    report = Report.objects.get()
    assert printed.startswith("ssc,remark,")
    assert bare.run("report", "get", row["number"]).out == printed
    assert row["sha256"] == hashlib.sha256(printed.encode()).hexdigest()
    assert (row["arguments"], row["size"]) == ("quarter=2024Q2", str(len(printed)))
    assert (report.made_at, report.recipient) == (factories.NOW, "BGAS:X")
    assert "command line" in report.made_by


@pytest.mark.requirement("RPT-11")
def test_a_kept_report_cannot_be_altered(bare):
    bare.run(*MAKE)

    with pytest.raises(DatabaseError), transaction.atomic():
        Report.objects.update(made_by="someone else")


def test_the_format_follows_the_name_of_the_file(bare, tmp_path):
    bare.run(*MAKE, "--out", tmp_path / "out.JSON")

    stamp = json.loads((tmp_path / "out.JSON").read_text())["stamp"]
    assert stamp["number"] == Report.objects.get(format="json").pk


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--quarter", "2024Q5"], "'2024Q5' is not a Quarter"),
        (["--quarter", ""], "is not a Quarter"),
        (["--format", "pdf"], "PDF is not text"),
        (["--format", "doc"], "invalid choice"),
        (["--out", "out.zip"], "not as zip"),
        (["--quarter", "2099Q1"], "2099Q1 has not begun"),
        (["--out", "/no/such/folder/out.csv"], "cannot be written: No such file"),
        (["--distributor", "NONE"], "NONE is not served here"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_kept(bare, options, cause):
    with pytest.raises(CommandError, match=cause):
        bare.run(*MAKE, *options)

    assert (bare.last.out, Report.objects.count()) == ("", 0)


def test_a_failure_part_way_leaves_no_report_and_the_old_file(bare, tmp_path, monkeypatch):
    sql = "SELECT 1 / (90000 - n), '', 1, 1, NULL, NULL FROM generate_series(1, 99000) n"
    failing = specimens.document(specimens.table(Query(sql)))
    monkeypatch.setitem(kinds.KINDS, "specimen", specimens.kind(build=lambda *_, **__: failing))
    (folder := tmp_path / "reports").mkdir()
    (folder / "out.csv").write_text("earlier")

    with pytest.raises(DatabaseError):
        bare.run(*MAKE, "--out", folder / "out.csv")

    assert [path.read_text() for path in folder.iterdir()] == ["earlier"]
    assert (Report.objects.count(), Blob.objects.count()) == (0, 0)


def test_an_unknown_number_is_refused(bare):
    with pytest.raises(CommandError, match="There is no report 999999"):
        bare.run("report", "get", 999999)
