from datetime import date

import pytest

from registration.point_requests import details
from tests.factories import MPAN, TODAY
from tests.registration.point_requests.asking import export, related, unrelated

SOON = {"estimated_installation_date": "2026-07-01"}


def faults(request):
    try:
        details.check(request["kind"], details.parse(request, details.PARSERS), on=TODAY)
    except details.Faulty as faulty:
        return " ".join(sorted(faulty.faults))
    return ""


@pytest.mark.requirement("AMP-02", "AMP-03", "AMP-04")
@pytest.mark.parametrize(
    ("asked", "wrong"),
    [
        (related(), ""),
        (related(import_mpan=""), "import_mpan"),
        (related(import_mpan="9900000000010"), "import_mpan"),
        (related(postcode="ZZ1 1ZZ", microgeneration="Wind"), "microgeneration postcode"),
        (unrelated(), ""),
        (unrelated(reason=" ", address_1=None, postcode=""), "address_1 postcode reason"),
        (unrelated(import_mpan=MPAN), "import_mpan"),
        (unrelated(address_1="x" * 41, reason="x" * 2001), "address_1 reason"),
        (export(), ""),
        (export(serial_number="", installation_date="", **SOON), ""),
        (export(serial_number="", installation_date=""), "installation_date serial_number"),
        (export(installation_date=""), "installation_date"),
        (export(**SOON), "estimated_installation_date"),
        (export(installation_date="2026-06-16"), "installation_date"),
        (export(import_mpan="", microgeneration=""), "import_mpan microgeneration"),
    ],
)
def test_each_kind_says_what_it_must_and_no_more(asked, wrong):
    assert faults(asked) == wrong


def test_a_correction_replaces_a_whole_address_and_what_was_said_of_the_meter():
    fitted = {"serial_number": "A1", "installation_date": TODAY}
    address = {"address_1": "FLAT 1", "address_2": "THE BARN", "postcode": "ZZ1 1ZZ"}

    assert details.corrected({"estimated_installation_date": date(2026, 7, 1)}, fitted) == fitted
    assert details.corrected(address, {"address_1": "2 MILL ROAD"}) == {
        "address_1": "2 MILL ROAD",
        "postcode": "ZZ1 1ZZ",
    }
