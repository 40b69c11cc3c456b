import pytest
from django.db import connection

from smrs.core import db
from smrs.register import lookahead, rows

pytestmark = pytest.mark.django_db

CHUNKS = [["9900000000015"], ["9900000000024", None], []]


def test_the_next_chunks_points_are_asked_for_on_another_connection(monkeypatch):
    db.execute("SELECT 1")
    asked, visit, ours = [], lookahead._visit, connection.connection

    def watched(other, mpans):
        visit(other, mpans)
        asked.append((other.connection is ours, other.errors_occurred, mpans))

    monkeypatch.setattr(lookahead, "_visit", watched)

    assert list(lookahead.over(CHUNKS[:2], iter)) == CHUNKS[:2]
    assert asked == [(False, False, "{9900000000024}")]


def test_a_single_chunk_is_not_looked_at():
    assert list(lookahead.over(CHUNKS[:1], pytest.fail)) == CHUNKS[:1]


def test_the_chunks_come_although_a_table_cannot_be_read():
    db.execute(f"LOCK TABLE {rows.ERAS.table}")

    assert list(lookahead.over(CHUNKS, iter)) == CHUNKS


def test_the_chunks_come_although_no_connection_can_be_made(monkeypatch):
    db.execute("SELECT 1")
    monkeypatch.setitem(connection.settings_dict, "NAME", "no such database")

    assert list(lookahead.over(CHUNKS, iter)) == CHUNKS
