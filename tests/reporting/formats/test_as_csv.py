import csv
import io
from datetime import UTC, datetime

import pytest
from django.db import DataError, transaction

from reporting.documents import Column, Query, Table
from smrs.core import db as database
from smrs.core import tables
from tests.reporting import specimens
from tests.reporting.specimens import document, table, written

TEXTS = ["=A1", "+44", "-", "@x", "'=A1", "'tis", "a=b", 'say "5%", then\nstop', "Ŵyn", "a\rb"]


def saying(*texts):
    return [("01", text, None, None, None, None) for text in texts]


@pytest.fixture(params=["python", "database"])
def as_csv(request):
    if request.param == "database":
        request.getfixturevalue("db")
    source = specimens.query if request.param == "database" else iter
    return lambda rows: written("csv", document(table(source(rows)), table(name="other"))).decode()


def remarks(text):
    return [row["remark"] for row in csv.DictReader(io.StringIO(text, newline=""))]


def test_it_is_the_first_table_and_nothing_else(as_csv):
    winter = ("01", "", None, 3, None, datetime(2024, 1, 2, 6, tzinfo=UTC))

    assert as_csv([specimens.ROW, winter]) == (
        "ssc,remark,change,amount,day,at\n"
        "0393,'=1+1,-5,-1250.50,2024-06-03,2024-06-04T05:59:30+01:00\n"
        "01,,,3.00,,2024-01-02T06:00:00+00:00\n"
    )


def test_text_is_guarded_as_in_every_other_table(as_csv):
    tables.write(usual := io.StringIO(), ["remark"], [[text] for text in TEXTS[:-1]])

    assert remarks(as_csv(saying(*TEXTS))) == [*remarks(usual.getvalue()), "a\rb"]


def test_a_leading_tab_or_return_is_guarded(as_csv):
    assert remarks(as_csv(saying("\t=A1", "\r=A1"))) == ["'\t=A1", "'\r=A1"]


def counting(sql):
    return document(Table("numbers", "Numbers", [Column("n", "N", "number")], Query(sql)))


def test_a_long_query_arrives_whole_and_in_order(db):
    text = written("csv", counting("SELECT n FROM generate_series(1, 200000) n ORDER BY n DESC"))

    assert text.split() == [b"n", *(b"%d" % n for n in range(200_000, 0, -1))]


def test_a_query_that_fails_part_way_is_not_taken_for_a_short_one(db):
    with pytest.raises(DataError), transaction.atomic():
        written("csv", counting("SELECT 1 / (5000 - n) FROM generate_series(1, 9000) n"))

    assert database.fetch("SELECT 1") == [(1,)]
