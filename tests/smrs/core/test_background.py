import pytest
from django.db import IntegrityError, transaction

from smrs.core import background, db

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def table():
    db.execute("CREATE TEMPORARY TABLE kept (number integer PRIMARY KEY, place serial)")


def kept():
    return [number for (number,) in db.fetch("SELECT number FROM kept ORDER BY place")]


def hold(copier, *numbers):
    with copier.holding():
        db.copy("kept", ["number"], map(str, numbers))


def test_what_is_held_is_sent_in_order_once_started_and_the_rest_at_the_end():
    with background.copier() as copier:
        hold(copier, *range(5000, 0, -1))
        hold(copier, 0)
        assert kept() == []

        copier.start()
        hold(copier, 9000)
        copier.wait()
        assert kept() == [*range(5000, -1, -1)]

    assert kept()[-1] == 9000


def clash(then):
    with transaction.atomic(), background.copier() as copier:
        hold(copier, 1)
        hold(copier, 1)
        copier.start()
        then()


def query_until_it_fails():
    while True:
        kept()


@pytest.mark.parametrize("then", [lambda: None, query_until_it_fails])
def test_a_refusal_is_raised_as_itself_and_undoes_everything(then):
    with pytest.raises(IntegrityError, match="duplicate key"):
        clash(then)

    assert kept() == []


def test_nothing_more_is_sent_once_the_block_has_failed():
    def fail():
        with background.copier() as copier:
            hold(copier, 1)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()

    assert kept() == []
