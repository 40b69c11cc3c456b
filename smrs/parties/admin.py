"""The admitted parties."""

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest

from smrs.core import listing, markup
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.parties import charges_admin, identity  # noqa: F401  (It registers its pages.)
from smrs.parties.models import Party

_AGGREGATORS = Q(role__in=identity.AGGREGATORS)
_SUPPLIERS = Q(role=identity.SUPPLIER)


class Kind(listing.Tabs):
    title = parameter_name = "kind"
    tabs = {
        "all": ("All", Q()),
        "suppliers": ("Suppliers", _SUPPLIERS),
        "aggregators": ("Data Aggregators", _AGGREGATORS),
        "others": ("Others", ~(_SUPPLIERS | _AGGREGATORS)),
    }


@admin.register(Party)
class PartyAdmin(ReadOnlyAdmin):
    list_display = ["party", "role_name", "distributor", "admitted"]
    list_select_related = ["distributor"]
    list_filter = [Kind]
    search_fields = ["mpid"]
    search_help_text = "Participant id"
    when_empty = "No party is admitted yet. Run `smrs parties admit`, or import a register."
    page_template = "office/party.html"

    def party(self, party: Party) -> str:
        return str(party)

    @admin.display(description="Role")
    def role_name(self, party: Party) -> str:
        name = identity.ROLE_NAMES.get(party.role, f"role {party.role}")
        return name[0].upper() + name[1:]

    def admitted(self, party: Party) -> str:
        return markup.instant(party.admitted_at)

    def page_context(self, request: HttpRequest, record: Party) -> Context:
        return {"role": self.role_name(record), "keys": record.keys.order_by("-id")}
