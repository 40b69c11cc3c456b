from datetime import date

import pytest

from smrs.core import formats
from smrs.core.errors import BadValue


class TestParseDate:
    @pytest.mark.parametrize(
        "text",
        """2024-06-03|2024/6/3|20240603|03/06/2024|3.6.2024|03-06-2024|3 June 2024|03-JUN-2024
        |3rd June 2024|June 3, 2024|2024-06-03 00:00:00.000|2024-06-03T00:00:00Z|03/06/2024 00:00
        |2024-06-03T00:00:00+01:00|2024-06-03 00:00:00+01|03/06/2024 12:00:00 AM|'2024-06-03
        """.split("|"),
    )
    def test_reads_iso_or_the_day_first(self, text):
        assert formats.parse_date(text.strip()) == date(2024, 6, 3)

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ("03/06/24", "year of two digits"),
            ("03-Jun-24", "year of two digits"),
            ("45446", "spreadsheet's number"),
            ("2024-06-02T23:00:00Z", "time of day"),
            ("06/13/2024", "the day comes before the month"),
            ("2023-02-29", "is not a real date$"),
            ("3 Juno 2024", "is not a real date"),
            ("0000-00-00", "is not a real date"),
            ("1900-01-01", "outside the years 1950 to 2199"),
            ("9999-12-31", "outside the years 1950 to 2199"),
            ("2024-06", "is not a date such as"),
        ],
    )
    def test_refuses_rather_than_guess(self, text, cause):
        with pytest.raises(BadValue, match=cause):
            formats.parse_date(text)

    def test_an_end_on_the_last_day_of_9999_is_no_end(self):
        assert formats.parse_end_date("31/12/9999") is None
        assert formats.parse_end_date("31/12/2099") == date(2099, 12, 31)


class TestCode:
    @pytest.mark.parametrize(
        ("form", "text", "value"),
        [
            (formats.PROFILE_CLASS, "1", "01"),
            (formats.MTC, "44", "044"),
            (formats.MTC, "44.0", "044"),
            (formats.MTC, "0", "000"),
            (formats.SSC, "393", "0393"),
            (formats.SSC, "'0393", "0393"),
            (formats.LLFC, "2a", "02A"),
            (formats.LLFC, "1E2", "1E2"),
            (formats.MPID, "alfa", "ALFA"),
            (formats.YES_OR_NO, "True", "Y"),
            (formats.POSTCODE, "zz1   1zz", "ZZ1 1ZZ"),
        ],
    )
    def test_regains_its_one_form(self, form, text, value):
        assert form.parse(text) == value

    @pytest.mark.parametrize(
        ("form", "text", "cause"),
        [
            (formats.LLFC, "1.00E+02", "turned into a number"),
            (formats.LLFC, "000", "other than 0"),
            (formats.SSC, "1,000", "up to four digits"),
            (formats.MTC, "1000", "up to three digits"),
            (formats.MPID, "ALF", "four characters"),
            (formats.YES_OR_NO, "perhaps", r"Y \(yes\) or N \(no\)"),
        ],
    )
    def test_refuses_what_cannot_be_one(self, form, text, cause):
        with pytest.raises(BadValue, match=cause):
            form.parse(text)


class TestText:
    def test_composes_accents_and_makes_spaces_plain(self):
        assert formats.text(6).parse("CAFE\u0301\xa01") == "CAF\xc9 1"

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ("A|B", "separates the fields"),
            ("A\nB", "line break"),
            ("A\0", "control character"),
            ("\xc9", "cannot carry"),
            ("ABCDEF", "longer than 5"),
        ],
    )
    def test_refuses_what_would_break_a_flow_file(self, text, cause):
        with pytest.raises(BadValue, match=cause):
            formats.text(5, plain=True).parse(text)


@pytest.mark.parametrize("typed", ["ZZ10 9AB", "zz109ab", "zz10  9ab"])
def test_a_postcode_has_one_form(typed):
    assert formats.POSTCODE.parse(typed) == "ZZ10 9AB"
