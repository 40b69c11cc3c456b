"""Playing late days through the clock and the gateway's folder."""

import json
import os
from datetime import date
from itertools import count

from reporting.damages import figures, statements
from reporting.models import Statement
from smrs.cases.models import Case
from smrs.core import clock
from smrs.core.periods import Quarter
from smrs.gateway import folders
from tests import factories
from tests.factories import change, mpan, row

_numbers = count(1)


def at(service, text):
    """Stand the clock at a UK time in 2026, such as "06-16 06:00"."""
    service.set_clock(instant := clock.parse_instant(f"2026-{text}"))
    return instant


def drop(content, text):
    """Leave a file in the gateway, as if it had come at a UK time in 2026."""
    path = folders.inbound() / f"file{next(_numbers)}"
    path.write_text(content)
    os.utime(path, (clock.parse_instant(f"2026-{text}").timestamp(),) * 2)


def for_both(number=1):
    """An accepted change, which answers ALFA and tells the point's aggregator."""
    one = change(mpan=mpan(number), data_collector="NDCB")
    return factories.d0205(one, file_id=f"B{next(_numbers):09}")


def for_suppliers(sender="ALFA"):
    """A change that is rejected, which only its sender hears of."""
    one = change(meter_operator="GONE")
    return factories.d0205(one, file_id=f"B{next(_numbers):09}", sender=sender)


def open_market(service):
    """Between the count dates of 2026Q2, ALFA gains nothing, BRVO two points and CHRL one."""
    gained = [("BRVO", 4), ("BRVO", 6), ("CHRL", 5)]
    service.import_rows(
        *(row(number) for number in range(1, 5)),
        *(
            row(number, supplier=supplier, supply_start_date=date(2026, month, 15))
            for number, (supplier, month) in enumerate(gained, start=5)
        ),
    )


def outage(service):
    """E9.6: the files of 15, 16 and 17 June 2026 are all answered on the 18th, at 09:00."""
    for number, day in enumerate(("06-15", "06-16", "06-17"), start=1):
        drop(for_both(number), f"{day} 11:00")
    at(service, "06-18 09:00")
    service.work()


def days(service, quarter="2026Q2", *options):
    rows = service.run("report", "service-levels", "--quarter", quarter, *options).rows
    return {one["receipt_day"][5:]: one for one in rows}


def levels(service, quarter="2026Q2", *options):
    """Those of the late days, for suppliers and for aggregators."""
    found = {
        day: (int(one["supplier_level"]), int(one["aggregator_level"]))
        for day, one in days(service, quarter, *options).items()
    }
    return {day: pair for day, pair in found.items() if any(pair)}


def report(service, kind="damages", quarter="2026Q2", *options):
    shown = service.run("report", kind, "--quarter", quarter, "--format", "json", *options)
    return json.loads(shown.out)


def exposure(service):
    return json.loads(service.run("exposure", "--json").out)


def setting(service, name, value, since="2026-01-01"):
    service.run("settings", "set", name, value, "--from", since, "--reason", "The Panel said so")


def excuse(service, first, *options):
    reasons = "--reference", "FM-1", "--reason", "A flood"
    return service.run("relief", "excuse", f"2026-{first}", *reasons, *options)


def statement(service, revision=0, reason="A test"):
    """The figures as they stand, stored as if they had been issued, for a page to show."""
    view = statements.live(service.distributor, Quarter(2026, 2), now=clock.now())
    return Statement.objects.create(
        distributor=service.distributor,
        quarter="2026Q2",
        revision=revision,
        issued_at=clock.now(),
        reason=reason,
        figures=figures.frozen(view.figures),
        suppliers_gbp=view.figures.suppliers_gbp,
        bscco_gbp=view.figures.bscco_gbp,
    )


def cases(words):
    return list(Case.objects.filter(title__contains=words, closed_at=None))
