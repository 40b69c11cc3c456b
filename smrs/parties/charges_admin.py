"""The price list, and the log of chargeable services."""

from typing import Any, cast

from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest

from smrs.core import clock, inputs, listing, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.errors import BadValue, printable
from smrs.parties import charges
from smrs.parties.forms import DistributorForm
from smrs.parties.identity import PartyId
from smrs.parties.models import Charge, Charges, Price, Service

_TONES = {"payable": "info", "unpriced": "wary", "waived": "plain"}


def _service_field() -> forms.Field:
    return forms.TypedChoiceField(choices=[("", "Choose one"), *Service.choices], coerce=Service)


class PriceForm(ActionForm):
    service = _service_field()
    amount = inputs.ParsedField(charges.parse_pounds, label="Price in pounds")
    from_date = inputs.DayField(label="From", initial=clock.today)
    reason = inputs.prose("Reason")


class ChargeForm(DistributorForm):
    party = inputs.ParsedField(PartyId.parse, help_text="Its id and role, such as BGAS:X.")
    service = _service_field()
    on = inputs.DayField(label="Given on", initial=clock.today)
    reference = inputs.prose("What it was for")


class WaiverForm(ActionForm):
    reason = inputs.prose("Reason")


def _set_price(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    service, amount = values.pop("service"), values.pop("amount")
    price = charges.set_price(service, amount, **values)
    return Done(f"{service.label}: {charges.pounds(amount)} from {markup.day(price.from_date)}.")


def _log(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    charge = charges.log_by_hand(**values, now=clock.now())
    return Done(f"Logged {charge}.", markup.url_of(charge))


def _waive(request: HttpRequest, charge: Charge, values: dict[str, Any]) -> Done:
    charges.waive(charge.pk, **values, actor=actor(request), now=clock.now())
    return Done(f"Waived {charge}.")


@admin.register(Price)
class PriceAdmin(ReadOnlyAdmin):
    list_display = ["service", "price", "starts", "state", "reason"]
    when_empty = "No price is set yet. Charges are still logged, and show as unpriced."
    page_template = "office/charges/price.html"
    list_actions = [
        Action(
            "set",
            "Set a price",
            "parties.set_price",
            PriceForm,
            _set_price,
            "It applies to every charge from that date until the next price, including those"
            " already logged.",
        )
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Price]:
        later = Price.objects.filter(
            service=OuterRef("service"),
            from_date__gt=OuterRef("from_date"),
            from_date__lte=clock.today(),
        )
        return Price.objects.annotate(is_replaced=Exists(later))

    def price(self, price: Price) -> str:
        return charges.pounds(price.amount_gbp)

    @admin.display(description="From")
    def starts(self, price: Price) -> str:
        return markup.day(price.from_date)

    def state(self, price: Any) -> str:
        if price.from_date > clock.today():
            return markup.badge("To come", "info")
        return markup.badge("Replaced" if price.is_replaced else "In force")

    def page_context(self, request: HttpRequest, record: Price) -> Context:
        return {"price": self.price(record), "state": self.state(record)}


class State(listing.Tabs):
    title = parameter_name = "state"
    tabs = {
        "all": ("All", Q()),
        "payable": ("Payable", Q(waived_at=None, price_gbp__isnull=False)),
        "unpriced": ("Unpriced", Q(waived_at=None, price_gbp=None)),
        "waived": ("Waived", Q(waived_at__isnull=False)),
    }


@admin.register(Charge)
class ChargeAdmin(ReadOnlyAdmin):
    list_display = ["number", "party", "service", "given", "reason", "price", "standing"]
    list_filter = [State]
    ordering = ["-charge_date", "-id"]
    search_fields = ["mpid"]
    search_help_text = "A party, such as BGAS or BGAS:X"
    when_empty = "No chargeable service has been given yet."
    page_template = "office/charges/charge.html"
    list_actions = [
        Action(
            "log",
            "Log a charge",
            "parties.log_charge",
            ChargeForm,
            _log,
            "For a service given outside the system. Refreshes, Resends and approved bulk changes"
            " log their own.",
        )
    ]
    record_actions = [
        Action(
            "waive",
            "Waive the charge",
            "parties.waive_charge",
            WaiverForm,
            _waive,
            "It stays in the log with your reason, and nothing is payable. This cannot be undone.",
            suits=lambda charge: not charge.waived_at,
        )
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Charge]:
        theirs = cast(Charges, super().get_queryset(request))
        return theirs.priced().select_related("distributor")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Charge], search_term: str
    ) -> tuple[QuerySet[Charge], bool]:
        try:
            return queryset.filter(**PartyId.parse(search_term)._asdict()), False
        except BadValue:
            return queryset.filter(mpid__startswith=printable(search_term.strip().upper())), False

    def number(self, charge: Charge) -> str:
        return f"Charge {charge.pk}"

    def party(self, charge: Charge) -> str:
        return str(charge.party_id)

    def given(self, charge: Charge) -> str:
        return markup.day(charge.charge_date)

    @admin.display(description="For")
    def reason(self, charge: Charge) -> str:
        return charge.reference

    def price(self, charge: Charge) -> str:
        return charges.pounds(charge.price_gbp)

    @admin.display(description="State")
    def standing(self, charge: Charge) -> str:
        return markup.badge(charge.state.capitalize(), _TONES[charge.state])

    def page_context(self, request: HttpRequest, record: Charge) -> Context:
        return {"price": self.price(record), "state": self.standing(record)}
