from moving import loading
from tests.admin.records import MARKUP
from tests.factories import NOW
from tests.moving import extracts

RECORDS = {"moving.load": ("OMA", {"download": "OMA"})}
PAGES = {"move-tables": "OMA"}


def fill(service):
    folder = extracts.write(service, parties=[{"mpid": MARKUP, "role": "X", MARKUP: ""}])
    loading.load(service.distributor, [folder], actor=MARKUP, now=NOW)
