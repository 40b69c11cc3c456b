"""A load's page, and the templates."""

import io
import zipfile

from django.test import Client

from tests import factories
from tests.admin.pages import Reader, url
from tests.moving import extracts


def test_a_loads_page_has_its_totals_its_faults_and_the_copies_to_correct(bare):
    rows = [{"mpid": mpid, "role": "X"} for mpid in ("ALFA", "ALFA", "A", "B")]
    extracts.faults(bare, parties=rows)
    reader = Reader(Client(), factories.StaffFactory(is_superuser=True))

    page = reader.open("moving_load_change", extracts.last().pk)

    assert page.part("totals").rows[0][:7] == ["parties.csv", "4", "1", "0", "0", "1", "2"]
    cause = "mpid ... is not a participant id of four characters"
    assert page.part("kinds").rows == [["2", cause, "parties.csv", "4"]]
    copies = reader.client.get(page.links["Download the copies to correct"]).getvalue()
    assert zipfile.ZipFile(io.BytesIO(copies)).namelist() == ["parties.csv"]
    link = reader.open("move-tables").links["sequences.csv"]
    template = reader.client.get(url("move-tables") + link).getvalue()
    assert template == b"mpid,role,last_file,last_instruction,new\n"
