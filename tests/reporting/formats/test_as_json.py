import json
from decimal import Decimal

from tests.reporting import specimens
from tests.reporting.specimens import document, table, written


def test_it_has_the_summary_the_stamp_and_each_table():
    summary = {"total": Decimal("250.00"), "shares": {"BGAS": Decimal("250.00")}}

    found = json.loads(written("json", document(table(), table([], "none"), summary=summary)))

    assert (found["total"], found["shares"], found["none"]) == ("250.00", {"BGAS": "250.00"}, [])
    assert found["stamp"]["made_at"] == "2024-07-01T10:30:00+01:00"
    assert found["days"] == [
        {
            "ssc": "0393",
            "remark": "=1+1",
            "change": -5,
            "amount": "-1250.50",
            "day": "2024-06-03",
            "at": "2024-06-04T05:59:30+01:00",
        }
    ]


def test_a_table_never_takes_the_place_of_a_summary_key():
    found = json.loads(written("json", document(summary={"days": 3})))

    assert (found["days"], len(found["days_table"])) == (3, 1)


def test_a_query_gives_what_the_same_rows_would(db):
    rows = [specimens.ROW] * 2001

    assert written("json", document(table(specimens.query(rows)))) == written(
        "json", document(table(rows))
    )
