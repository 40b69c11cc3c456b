"""A whole parallel run. The old system is a second installation, in a process of its own."""

import io
import zlib
from datetime import timedelta
from itertools import groupby

import psycopg
import pytest
from django.core.management import CommandError

from moving.parallel.models import Comparison
from registration.sandbox import opening
from smrs.core import work
from smrs.core.progress import no_progress
from smrs.gateway import intake
from smrs.gateway.models import OutboundFile
from smrs.parties.identity import PartyId
from tests.factories import NOW

DAYS, POINTS = 14, 150
# Without the points that staff create by hand, of which no inbound file would tell the shadow.
OLD_SYSTEM = f"""
from django.core.management import call_command
from registration.sandbox import demo, scenes
from smrs.core import clock
from smrs.site import setup
setup.initialise(demo.DISTRIBUTOR, sandbox=True, now=clock.now())
scenes.SIDE_PLOTS.clear()
call_command("sandbox", "run", "--days", "{DAYS}", "--points", "{POINTS}")
"""
INBOUND = """
    SELECT arrived_at, name, sender_mpid, sender_role, data FROM gateway_inboundfile
    JOIN gateway_blobchunk USING (blob_id) ORDER BY gateway_inboundfile.id
"""


@pytest.mark.requirement("OPS-14")
def test_an_honest_parallel_run_shows_no_difference(smrs, database_url, bare):
    smrs("shell", "-c", OLD_SYSTEM)
    with psycopg.connect(database_url) as old:
        traffic = old.execute(INBOUND).fetchall()

    bare.set_clock(NOW - timedelta(days=DAYS))
    opening.invent(bare.distributor, POINTS, 1, no_progress)
    bare.run("shadow", "enter", "--reason", "Parallel run")
    for turn, (at, files) in enumerate(groupby(traffic, lambda file: file[0])):
        bare.set_clock(at)
        for _, name, mpid, role, data in files:
            sender = PartyId(mpid, role) if mpid else None
            arrival = intake.Arrival(name, "a tee", at, sender, bare.distributor)
            intake.store(io.BytesIO(zlib.decompress(data)), arrival, now=at)
        # The old system made files twice a day. Ours hold several days' notices.
        list(work.run_all(without=["dispatch"] if turn % 7 else []))
    bare.set_clock(NOW)
    assert bare.work() == []

    theirs = smrs.home / "gateway" / "out"
    extract = bare.file(smrs("register", "export", "--history").out, "register.csv")
    shown = bare.run("compare", theirs, "--register", extract)

    assert shown.out.endswith("No difference.\n")
    totals = {flow: counts for flow, *counts in Comparison.objects.get().totals}
    assert {"register", "D0172", "D0209", "D0217", "CreateRMP", "IF-036"} <= set(totals)
    assert all(ours == theirs == same > 0 for ours, theirs, same in totals.values())
    their_files = list((theirs / "dtn").iterdir())
    assert totals["D0209"][1] == sum(one.read_text().count("\nZIN|") for one in their_files)
    assert OutboundFile.objects.count() < len(their_files)
    bare.run("verify")

    # Had the old system said nothing in any flow but one, all the rest would show.
    for path in their_files:
        if "D0172" not in path.name:
            path.unlink()
    with pytest.raises(CommandError, match="differences"):
        bare.run("compare", theirs)
    found = {(one["kind"], one["flow"]): one["count"] for one in Comparison.objects.last().groups}
    flows = [flow for flow in totals if flow.startswith("D0") and flow != "D0172"]
    assert found == {("only ours", flow): totals[flow][1] for flow in flows}
