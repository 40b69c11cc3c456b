"""The rule catalogue, to which every reason for a rejection links."""

from django.http import HttpRequest

from registration.rules import catalogue, reasons
from smrs.core.admin import Context, page


@page("rules", template="office/rules.html", permission="registration.view_outcome")
def rules(request: HttpRequest) -> Context:
    return {
        "title": "Validation rules",
        "rules": catalogue.entries(),
        "reasons": list(reasons.BY_DATA_ITEM.items()),
    }
