import io

import openpyxl
import pytest

from registration import files
from smrs.gateway.models import InboundFile, OutboundFile
from tests import factories
from tests.admin.pages import url
from tests.css_link.messages import event, from_css, from_distributor
from tests.factories import MPAN, TODAY, change
from tests.refreshes.failures import reporting

INBOUND = "gateway_inboundfile"


@pytest.fixture(autouse=True)
def point(service):
    service.import_rows()


def latest(reader, **parameters):
    return reader.open(f"{INBOUND}_change", InboundFile.objects.latest("id").pk, **parameters)


def records(page):
    """The text of each line's row, by its number."""
    rows = (one for one in page.part("text").all("div") if one.children)
    firsts = ((getattr(one.children[0], "attributes", {}), one) for one in rows)
    return {int(first["data-line"]): one.text for first, one in firsts if "data-line" in first}


def test_a_flow_is_decoded_beside_its_text_in_and_out(service, boss):
    service.receive(change(energisation_status="D", meter_operator="GONE"))
    service.work()

    line = records(latest(boss))[3]
    reply = boss.open("gateway_outboundfile_change", OutboundFile.objects.get(flow="D0203").pk)

    assert line.startswith(f"452|1|SP02|{MPAN}|")
    assert "Energisation Status · J0080D de-energised" in line
    assert "J01079 Meter Operator is unknown or no longer active" in reply.part("text").text


@pytest.mark.requirement("VAL-02")
def test_a_rejection_says_what_to_send_instead(service, boss):
    service.receive(change(meter_operator="GONE"))

    assert "What to do: Name a Meter Operator that MDD lists" in latest(boss).text


def test_a_malformed_file_has_its_faults_at_their_lines(arrive, boss):
    arrive(factories.d0205(change(mtc="801")).replace("752|1|", "999|1|").encode())

    page = latest(boss)

    assert "'999' is not a record of D0205" in records(page)[2]
    assert f"MPAN Core · J0003{MPAN}" in records(page)[3]
    assert "?line=2#text" in page.part("faults").links.values()


def test_a_late_page_is_decoded_and_leads_on(arrive, boss):
    arrive(factories.d0205(*[change(mtc="801")] * 400).encode())

    page = latest(boss, line=250)

    assert "Instruction Number · J0109248" in records(page)[250]
    assert page.part("text").links["Later lines"] == f"?from={max(records(page)) + 1}#text"
    assert "no text to show" in latest(boss, line=10**14).part("text").text


def test_the_distributors_file_and_css_messages_are_decoded(service, boss):
    rows = [{"action": "change", "mpan": MPAN, "from_date": TODAY, "uprn": n} for n in range(1, 61)]
    service.run("receive", service.file(factories.table(*rows)), "--from", "DEMO:R")
    assert "UPRN · J184049" in records(latest(boss, line=50))[50]

    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["action", "mpan", "from_date", "gsp_group"])
    book.active.append(["change", MPAN, str(TODAY), "_H"])
    book.save(saved)
    service.run("receive", service.file(saved.getvalue()), "--from", "DEMO:R")
    assert "GSP Group · J0066_H" in records(latest(boss))[2]

    from_css(service, event("Pending"))
    assert "supplierMpidBRVO" in records(latest(boss))[1]


def test_a_d0023_links_to_its_failure_and_lists_no_instructions(service, boss):
    service.receive(change(data_collector="NDCB"))
    service.work()
    assert not latest(boss).part("failures")
    number = reporting.fail(service, reporting.Failed(1))

    page = latest(boss)

    assert [*page.part("failures").links.values()] == [url("refreshes_failure_change", number)]
    assert not page.part("instructions")


def test_undo_is_offered_only_for_a_file_that_changed_something(service, boss, member):
    service.receive(change(meter_operator="GONE"))
    assert "Undo this file" not in latest(boss).links

    from_distributor(service, "change", 1, postcode="ZZ2 2ZZ")
    address = f"{url('registration_amendment_undo')}?file={InboundFile.objects.latest('id').pk}"

    assert latest(boss).links["Undo this file"] == address
    assert "Undo this file" not in latest(member("auditor")).links


def test_a_failed_file_can_be_tried_again_at_once(service, arrive, boss, monkeypatch):
    file = arrive(factories.d0205(change(data_collector="NDCB")).encode())
    with monkeypatch.context() as patch:
        patch.setattr(files, "_process_chunk", lambda *_: 1 / 0)
        with pytest.raises(Exception, match="could not be processed"):
            service.work()
    assert "Try again now" in latest(boss).links

    boss.act(f"{INBOUND}_retry", file.pk)
    service.work()

    assert InboundFile.objects.get().accepted == 1
    assert b"not waiting to be tried again" in boss.act(f"{INBOUND}_retry", file.pk).content
