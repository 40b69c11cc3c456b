"""The model is a witness against the product, so each of its checks must be able to fail."""

from datetime import date

import pytest

from registration.verify.aggregator import INVARIANTS, Aggregator, Failed, Malformed, MarketData

MPAN, OTHER = "9900000000015", "9900000000070"
MDD = MarketData(
    "DEMO",
    "99",
    {
        "supplier": {"ALFA", "BRVO"},
        "collector": {"DCAA", "DCBB"},
        "profile_class": {"01", "02"},
        "ssc": {"0393", "0151"},
        "measurement_class": {"A", "C"},
        "energisation_status": {"E", "D"},
        "llfc": {"100", "200"},
        "gsp_group": {"_H", "_C", "_P"},
    },
    {("01", "0393", "_H"), ("02", "0151", "_H"), ("02", "0151", "_C")},
)
ROWS = {
    "SUP": "SUP|20250101|ALFA",
    "DAA": "DAA|20250101|20250201|",
    "DCA": "DCA|20250101|20250101|DCAA",
    "PSS": "PSS|20250101|20250101|1|0393",
    "MCL": "MCL|20250101|20250101|A",
    "EST": "EST|20250101|20250101|E",
    "LLF": "LLF|20200401|DEMO|100",
    "GGP": "GGP|20200401|_H",
}
ENDED = "DAA|20250101|20250201|20250630"


def rows(**replaced):
    """A whole appointment. Give several rows with spaces between, or none."""
    return " ".join((ROWS | replaced).values())


def holding(**replaced):
    model = Aggregator("AGGR", "B", MDD)
    model.open_with([f"MSH|{MPAN}", *rows(**replaced).split()])
    return model


def tell(model, code, day, records, *, mpan=MPAN, number=None):
    number = number or model.instruction_number + 1
    model.instruct([f"ZIN|{number}|{code}|{mpan}||", f"ISD|{day}", *records.split()])


def file(*records, number=1, to="B|AGGR"):
    header = f"ZHV|S000000001|D0209001|P|DEMO|{to}|20250102020000||||OPER"
    trailer = f"ZPT|S000000001|{len(records) + 1}||1|20250102020000"
    return "".join(f"{line}|\n" for line in (header, f"ZPI|{number}", *records, trailer))


class TestASoundInstruction:
    def test_starts_an_appointment(self):
        model = Aggregator("AGGR", "B", MDD)

        model.receive(file(f"ZIN|1|NH01|{MPAN}||", "ISD|20250201", *rows().split()))

        assert model.on(MPAN, date(2025, 1, 31)) is None
        assert model.on(MPAN, date(2025, 2, 1)) == {
            "supplier": "ALFA",
            "supply_start_date": date(2025, 1, 1),
            "collector": "DCAA",
            "profile_class": "01",
            "ssc": "0393",
            "measurement_class": "A",
            "energisation_status": "E",
            "distributor": "DEMO",
            "llfc": "100",
            "gsp_group": "_H",
        }

    def test_may_follow_another_in_a_half_hourly_file(self):
        model = Aggregator("AGGR", "A", MDD)
        start = [f"ZIN|1|HH01|{MPAN}||", "ISD|20250201", *rows(PSS="").split()]
        change = [f"ZIN|2|HH05|{MPAN}||", "ISD|20250301", "EST|20250101|20250301|D"]

        model.receive(file(*start, *change, to="A|AGGR"))

        days = date(2025, 2, 28), date(2025, 3, 1)
        assert [model.on(MPAN, day)["energisation_status"] for day in days] == ["E", "D"]

    def test_ends_an_appointment(self):
        model = holding()

        tell(model, "NH01", "20250630", rows(DAA=ENDED))

        assert model.on(MPAN, date(2025, 6, 30))
        assert model.on(MPAN, date(2025, 7, 1)) is None

    def test_removes_an_appointment_by_leaving_it_out(self):
        model = holding()

        tell(model, "NH01", "20250201", "")

        assert model.held == {}

    def test_replaces_later_rows_that_it_does_not_repeat(self):
        model = holding(LLF="LLF|20200401|DEMO|100 LLF|20250901|DEMO|200")

        tell(model, "NH07", "20250901", ROWS["LLF"])

        assert model.on(MPAN, date(2025, 9, 1))["llfc"] == "100"

    def test_tells_an_earlier_aggregator_of_a_collector(self):
        model = holding(DAA=ENDED)

        tell(model, "NH02", "20251001", "DCA|20250101|20251001|DCBB")

        assert model.collector_on(MPAN, date(2025, 10, 1), date(2025, 1, 1)) == "DCBB"

    def test_refreshes_every_point(self):
        model = holding()

        model.instruct(["ZIN|1|NH08||R|DEMO", "ISD|20250101", f"MSH|{OTHER}", *rows().split()])

        assert list(model.held) == [OTHER]


NEW = {"mpan": OTHER}
TWO_SUPPLIERS = "SUP|20250101|ALFA SUP|20250701|BRVO"
# The invariant, then the type, significant date and rows, then anything else about the instruction.
BREACHES = [
    (1, "NH05", "20250301", "EST|20250101|20250301|D", {"number": 2}),
    (1, "HH05", "20250301", "EST|20250101|20250301|D", {}),
    (1, "NH05", "20250301", "MCL|20250101|20250301|A", {}),
    (2, "NH01", "20250201", rows(), {"mpan": "9900000000016"}),
    (2, "NH01", "20250201", rows(), {"mpan": "1000000000003"}),
    (3, "NH02", "20250301", "DCA|20250101|20250301|NONE", {}),
    (3, "NH07", "20250301", "LLF|20250301|ELSE|100", {}),
    (4, "NH03", "20250301", "PSS|20250101|20250301|1|0151", {}),
    (4, "NH06", "20250301", "GGP|20250301|_C", {}),
    (4, "NH06", "20250301", "GGP|20250301|_P", {}),
    (5, "NH05", "20250301", "EST|20250101|20250101|E EST|20250101|20250301|D", {}),
    (5, "NH02", "20250301", "DCA|20250101|20250101|DCAA DCA|20250101|20250301|DCBB", {}),
    (6, "NH05", "20250101", "EST|20250101|20250301|E EST|20250101|20250301|D", {}),
    (7, "NH05", "20250301", "EST|20250102|20250301|D", {}),
    (8, "NH01", "20250201", rows(EST="EST|20250101|20241231|E"), NEW),
    (9, "NH01", "20250201", rows(SUP=TWO_SUPPLIERS), {}),
    (9, "NH01", "20250201", rows(SUP=TWO_SUPPLIERS, DAA=ENDED, MCL="MCL|20250101|20250701|A"), {}),
    (10, "NH01", "20250101", rows(DAA="DAA|20250101|20250201|20250131"), {}),
    (10, "NH01", "20250701", rows(DAA=ENDED), {}),
    (10, "NH01", "20250201", rows(DAA=f"{ENDED} DAA|20250101|20250630|"), {}),
    (12, "NH01", "20250201", rows(SUP=TWO_SUPPLIERS, DAA=ENDED), {}),
    (12, "NH01", "20250630", rows(DAA=ENDED, GGP="GGP|20200401|_H GGP|20250701|_H"), {}),
    *((13, "NH01", "20250201", rows(**{kind: ""}), NEW) for kind in list(ROWS)[2:]),
    (13, "NH01", "20250201", rows(EST="EST|20250101|20250202|E"), NEW),
    (14, "NH01", "20250301", "", {}),
    (14, "NH01", "20250630", rows(DAA=ENDED, LLF=""), {}),
    (14, "NH05", "20250301", "EST|20250101|20250302|D", {}),
    (15, "NH05", "20250302", "EST|20250101|20250301|D", {}),
    (15, "NH07", "20250301", "LLF|20200401|DEMO|200", {}),
    (16, "NH02", "20250301", "DCA|20250101|20250301|DCBB", NEW),
]
ONCE_ENDED = [
    (11, "NH01", "20250701", rows(), {}),
    (16, "NH05", "20250701", "EST|20250101|20250701|D", {}),
]


class TestAnUnsoundInstruction:
    @pytest.mark.parametrize("breach", BREACHES + ONCE_ENDED, ids=lambda breach: breach[0])
    def test_fails_naming_the_invariant_and_changes_nothing(self, breach):
        invariant, code, day, records, rest = breach
        model = holding(DAA=ENDED) if breach in ONCE_ENDED else holding()
        held = dict(model.held)

        with pytest.raises(Failed, match=rf"Invariant {invariant} \("):
            tell(model, code, day, records, **rest)

        assert model.held == held

    def test_has_an_example_for_each_invariant(self):
        assert {one[0] for one in BREACHES + ONCE_ENDED} == set(INVARIANTS) == set(range(1, 17))

    @pytest.mark.parametrize("header", [{"number": 2}, {"to": "A|AGGR"}, {"to": "B|ELSE"}])
    def test_may_be_in_a_file_out_of_turn_or_for_another(self, header):
        text = file(f"ZIN|1|NH01|{MPAN}||", "ISD|20250201", *rows().split(), **header)

        with pytest.raises(Failed, match=r"Invariant 1 \("):
            holding().receive(text)

    def test_may_give_a_half_hourly_aggregator_a_profile(self):
        with pytest.raises(Failed, match=r"Invariant 1 \("):
            tell(Aggregator("AGGR", "A", MDD), "HH01", "20250201", rows())

    @pytest.mark.parametrize(
        "records", ["EST|20250101|D", "EST|20250101||D", rows() + " SUP|20260101|ALFA"]
    )
    def test_may_be_ill_formed(self, records):
        with pytest.raises(Malformed):
            tell(holding(), "NH01", "20250201", records)
