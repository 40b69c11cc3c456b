import csv
import io

import pytest

from smrs.core import tables
from smrs.core.errors import Faults
from smrs.core.faults import FaultLog, Kind

COLUMNS = ("id", "name")


@pytest.fixture
def log():
    with FaultLog() as opened:
        yield opened


def read(content, faults):
    table = tables.read(io.BytesIO(content), "t.csv", required=COLUMNS, faults=faults)
    return [cells for _, cells in table.rows], table.unknown


def copy_of(content, log):
    log.write_copy(out := io.StringIO(), io.BytesIO(content), "t.csv", COLUMNS)
    return out.getvalue()


def cells_of(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


def test_faults_that_differ_only_in_their_particulars_are_one_kind(log):
    log.warn(2, "MDD does not list SSC 9999", "a")
    log.add(9, "ssc 'it's' is not a date such as 2024-06-03", "a")
    log.add(7, "ALFA's supply of 9900000000015 ends on 2026-01-01: see line 3", "a")
    log.add(5, "BRVO's supply of 9900000000024 ends on 2025-02-02: see line 44", "a")
    log.add(3, "ssc 'x' is not a date such as 2024-06-03", "b")

    assert list(log.kinds()) == [
        Kind("a", "...'s supply of ... ends on ...: see line ...", 2, 5, False),
        Kind("a", "ssc ... is not a date such as 2024-06-03", 1, 9, False),
        Kind("b", "ssc ... is not a date such as 2024-06-03", 1, 3, False),
        Kind("a", "MDD does not list SSC 9999", 1, 2, True),
    ]
    assert (log.count, len(log.grouped()), log.sources()) == (4, 3, ["a", "b"])


def test_the_list_of_kinds_is_capped_with_a_count(log):
    for number in range(60):
        log.add(number, f"column_{number} is empty")

    assert log.grouped()[0] == "1 x column_0 is empty (first at line 0)"
    assert log.grouped()[50:] == ["... and 10 of other kinds"]


def test_a_copy_marks_every_fault_however_many_and_in_whatever_order(log):
    content = "\n".join(["id,name", *(f"{n},x" for n in range(3000))]).encode()
    for line in range(3001, 2, -1):
        log.add(line, "name 'x' is short", "t.csv")

    _, sound, *faulty = cells_of(copy_of(content, log))

    assert sound == ["", "", "2", "0", "x"]
    assert [one[:2] for one in faulty] == [
        ["name 'x' is short", "name ... is short (2,999)"]
    ] * 2999


def test_a_copy_keeps_all_the_data_of_an_untidy_table_and_can_be_read_again(log):
    content = "Our list\n9;Up;\nid;name;note\n1;Caf\xe9;=1\n2\nTotal;2;\n".encode("cp1252")
    read(content, log)
    log.warn(4, "It is shut", "t.csv")

    copy = copy_of(content, log)

    assert [one[2:] for one in cells_of(copy)] == [
        ["fault_line", "id", "name", "note"],
        ["2", "9", "Up", ""],
        ["4", "1", "Caf\xe9", "'=1"],
        ["5", "2"],
    ]
    assert cells_of(copy)[2][:2] == ["Warning: It is shut", "Warning: It is shut (1)"]
    corrected, faults = copy.replace("5,2\n", "5,2,Two,\n").encode(), Faults()
    assert read(corrected, faults) == ([["9", "Up"], ["1", "Caf\xe9"], ["2", "Two"]], ["note"])
    assert not faults


def test_a_copy_of_a_copy_has_only_the_new_marks(log):
    log.add(3, "name is empty", "t.csv")

    copy = copy_of(b"fault,fault_group,fault_line,id,name\nold,old (1),7,1,A\n,,8,2,\n", log)

    assert cells_of(copy) == [
        ["fault", "fault_group", "fault_line", "id", "name"],
        ["", "", "2", "1", "A"],
        ["name is empty", "name is empty (1)", "3", "2", ""],
    ]


def test_a_row_emptied_in_a_copy_is_no_row():
    content = b"fault,fault_group,fault_line,id,name\nbad,bad (1),2,,\n,,3,1,A\n"

    assert read(content, Faults()) == ([["1", "A"]], [])
