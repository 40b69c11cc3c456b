from tests.admin.records import MARKUP

RECORDS = {"golive.confirmation": ("OMA", {"download": "OMA", "record": "M"})}
PAGES = {"go-live": "OMA"}


def fill(service):
    service.run("golive", "confirm", "css", "--evidence", MARKUP)
