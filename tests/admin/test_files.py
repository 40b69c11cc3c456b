import pytest

from smrs.gateway import blobs, excerpts
from smrs.gateway.models import InboundFile, OutboundFile
from tests import factories
from tests.admin.pages import url
from tests.factories import MPAN, change, mpan, row

INBOUND, OUTBOUND = "gateway_inboundfile", "gateway_outboundfile"


@pytest.fixture
def file(service):
    """One instruction accepted, one rejected twice over, and one accepted with a warning."""
    service.import_rows(row(1), row(2), row(3))
    service.admit("NDAB:B")
    service.receive(
        change(data_aggregator="NDAB"),
        change(mpan=mpan(2), meter_operator="GONE", data_collector="GONE"),
        change(mpan=mpan(3), mtc="999"),
    )
    return InboundFile.objects.get()


def instructions(reader, file, **parameters):
    return reader.open(f"{INBOUND}_change", file.pk, **parameters).part("instructions").rows


def raw_lines(page):
    lines = (one for one in page.part("text").all("div") if "data-line" in one.attributes)
    return {int(one.attributes["data-line"]): one.text for one in lines}


def download(reader, model, file):
    response = reader.client.get(url(f"{model}_download", file.pk))
    return response, b"".join(response.streaming_content)


class TestAnInboundFile:
    def test_gives_its_counts_and_each_outcome(self, file, boss):
        page = boss.open(f"{INBOUND}_change", file.pk)
        accepted, rejected, warned = page.part("instructions").rows

        assert "Received 3 Accepted 2 Rejected 1 Held 0" in page.part("facts").text
        assert accepted[:4] == ["3", "1", MPAN, "Accepted"]
        assert rejected[3] == "Rejected"
        assert "Reason 7: Data Collector" in rejected[4]
        assert "Reason 9: Meter Operator" in rejected[4]
        assert "Warning" in warned[4]

    def test_filters_its_instructions(self, file, boss):
        for show, numbers in {"rejected": "2", "accepted": "13", "warned": "3", "held": ""}.items():
            assert [cells[1] for cells in instructions(boss, file, show=show)] == list(numbers)

    def test_a_reason_links_to_its_rule(self, file, boss):
        links = boss.open(f"{INBOUND}_change", file.pk, show="rejected").part("instructions").links
        address, _, rule = next(to for to in links.values() if "/rules/" in to).partition("#")

        assert "Rejects" in boss.follow(address).part(rule).text

    def test_paging_keeps_the_filter(self, service, boss):
        service.import_rows()
        service.receive(change(data_aggregator="NDAB"), *[change(meter_operator="GONE")] * 52)
        address = url(f"{INBOUND}_change", InboundFile.objects.get().pk)

        first = boss.follow(address, show="rejected").part("instructions")
        second = boss.follow(address + first.links["Next"]).part("instructions")

        assert [int(cells[1]) for cells in first.rows + second.rows] == list(range(2, 54))

    @pytest.mark.parametrize(
        ("setting", "show", "words"),
        [("skip", "unchecked", "Not checked MDD's Profile_Class"), ("hold", "held", "waits for")],
    )
    def test_shows_the_effect_of_a_missing_table(self, bare, boss, setting, show, words):
        bare.load_mdd(without=["Profile_Class"])
        bare.import_rows(row(1), row(2))
        bare.run("settings", "set", "missing_mdd_table", setting, "--reason", "A test")
        bare.receive(change(profile_class="03"), change(mpan=mpan(2), meter_operator="GONE"))
        file = InboundFile.objects.get()

        [affected] = instructions(boss, file, show=show)

        assert words in affected[4]
        assert [cells[2] for cells in instructions(boss, file)] == [MPAN, mpan(2)]
        assert len(boss.listed(INBOUND, q=MPAN)) == 1

    @pytest.mark.requirement("OPS-04")
    def test_lists_the_replies_that_it_caused(self, file, service, boss):
        waiting = boss.open(f"{INBOUND}_change", file.pk).part("replies")
        delivered = {(one.flow, one.recipient) for one in service.work()}
        sent = boss.open(f"{INBOUND}_change", file.pk).part("replies")

        assert {cells[3] for cells in waiting.rows} == {"Waiting"}
        assert {(name.split()[0], name.split()[-1]) for name in sent.links} == delivered
        assert ("D0203", "ALFA:X") in delivered

    def test_outcomes_and_replies_need_their_own_permissions(self, file, staff):
        page = staff("view_inboundfile").open(f"{INBOUND}_change", file.pk)

        assert (page.part("instructions"), page.part("replies")) == (None, None)

    def test_a_refused_file_stands_out_with_its_faults(self, file, arrive, boss):
        refused = arrive(factories.d0205(change()).encode().partition(b"ZPT")[0], "short.txt")

        [listed] = boss.listed(INBOUND, status="refused")

        assert listed[:2] == ["short.txt", "Refused"]
        assert "short.txt Refused" in boss.open("index").part("inbound").text
        faults = boss.open(f"{INBOUND}_change", refused.pk).part("faults")
        assert "Line 3: the file is cut short" in faults.text

    def test_a_duplicate_links_to_the_original(self, file, arrive, boss):
        again = arrive(b"".join(blobs.chunks(file.blob_id)))

        links = boss.open(f"{INBOUND}_change", again.pk).part("content").links

        assert links[file.name] == url(f"{INBOUND}_change", file.pk)

    def test_is_found_by_sender_file_id_or_point(self, file, arrive, boss):
        arrive(b"something else")

        for typed in "alfa", file.file_id, mpan(2):
            assert [cells[0] for cells in boss.listed(INBOUND, q=typed)] == [file.name]


class TestAFilesText:
    @pytest.mark.parametrize(
        "content",
        [b"", bytes(range(256)) * 9000, b"x" * 200_000, b"\xff\xfeZ\0\0\xd8", b"a\r\n\0b"],
        ids=["empty", "binary", "one line", "broken UTF-16", "NUL"],
    )
    def test_any_bytes_give_a_small_page_and_an_exact_download(self, arrive, boss, content):
        file = arrive(content)

        page = boss.client.get(url(f"{INBOUND}_change", file.pk))
        response, downloaded = download(boss, INBOUND, file)

        assert page.status_code == 200
        assert len(page.content) < 400_000
        assert b"\0" not in page.content
        assert downloaded == content
        assert response["Content-Type"] == "application/octet-stream"

    def test_is_capped_and_can_start_at_any_line(self, arrive, boss):
        file = arrive("".join(f"record {n}\n" for n in range(1, 1001)).encode())

        start = boss.open(f"{INBOUND}_change", file.pk)
        later = boss.open(f"{INBOUND}_change", file.pk, line=900)

        assert len(raw_lines(start)) == excerpts.LINES_SHOWN
        assert "Only part is shown" in start.text
        assert raw_lines(later)[900] == "record 900"

    def test_downloads_under_a_plain_name(self, arrive, boss):
        response, _ = download(boss, INBOUND, arrive(b"x", 'in/a "b".html'))

        assert response["Content-Disposition"] == 'attachment; filename="in_a__b_.html"'


class TestAnOutboundFile:
    def test_shows_and_downloads_what_was_delivered(self, file, service, boss):
        [sent] = [one for one in service.work() if one.flow == "D0203"]
        record = OutboundFile.objects.get(flow="D0203")

        page = boss.open(f"{OUTBOUND}_change", record.pk)

        assert list(raw_lines(page).values()) == sent.path.read_text().splitlines()
        assert download(boss, OUTBOUND, record)[1] == sent.path.read_bytes()
        assert page.part("instructions").links == {
            mpan(2): url("register_meteringpoint_change", mpan(2)),
            str(file): url(f"{INBOUND}_change", file.pk),
        }

    def test_is_found_by_recipient_flow_or_point(self, file, service, boss):
        service.work()

        for typed, flow in ("ndab", "D0209"), ("ALFA:X d0172", "D0172"), (mpan(2), "D0203"):
            assert [cells[0][:5] for cells in boss.listed(OUTBOUND, q=typed)] == [flow]

    def test_its_instructions_need_their_own_permission(self, file, service, staff):
        service.work()

        page = staff("view_outboundfile").open(
            f"{OUTBOUND}_change", OutboundFile.objects.first().pk
        )

        assert not page.part("instructions")
