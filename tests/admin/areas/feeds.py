from reporting.feeds import sending
from tests.admin.records import MARKUP

RECORDS = {
    "feeds.extract": ("ODMA", {"define revise pause resume": "M", "full": "OM"}),
    "feeds.extractfile": ("ODMA", {"download": "ODMA", "again": "OM"}),
}


def fill(service):
    service.run("extracts", "add", "billing", "--columns", "address_1", "--purpose", MARKUP)
    sending.send_due()
