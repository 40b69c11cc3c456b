"""The forms on which an amendment is drafted, supported and decided."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django import forms
from django.forms.utils import ErrorDict

from registration.admin import amendments_values, findings
from registration.amendments import corrections, usecases
from registration.amendments.corrections import Correction, Verb
from smrs.core import clock, inputs, listing, markup, mpans
from smrs.core.actions import ActionForm
from smrs.gateway import documents
from smrs.gateway.models import InboundFile
from smrs.parties import queries as parties
from smrs.parties import staff
from smrs.parties.identity import ROLE_NAMES, PartyId
from smrs.parties.models import Distributor
from smrs.register import reading, wording
from smrs.register.models import Change, MeteringPoint
from smrs.register.timeline import Timeline

FIRST_ROWS = 2
_VERBS = [(Verb.SET, "Set"), (Verb.REMOVE, "Remove"), (Verb.MOVE, "Move the start of")]
_GROUPS = {
    "Supply": corrections.OF_SUPPLY,
    "Items with a start date": corrections.DATED,
    "Items with no date": corrections.UNDATED,
    "A meter": corrections.OF_METER,
}
_ITEMS: list[Any] = [
    (title, [(name, item.label) for name, item in group.items()])
    for title, group in _GROUPS.items()
]


def _row() -> dict[str, forms.Field]:
    """In the order that they are read, and named as a `Correction`'s fields are."""
    return {
        "verb": forms.ChoiceField(label="Action", choices=_VERBS, required=False),
        "item": forms.ChoiceField(
            label="Item", choices=[("", "Choose one"), *_ITEMS], required=False
        ),
        "day": inputs.DayField(label="Starting on", required=False),
        "value": forms.CharField(label="To the value", max_length=100, required=False),
        "new_day": inputs.DayField(label="To the date", required=False),
        "serial": forms.CharField(label="Of the meter numbered", max_length=10, required=False),
    }


def _document(label: str) -> forms.FileField:
    limit = f"Up to {documents.LARGEST_MB} MB."
    return forms.FileField(label=label, required=False, help_text=limit)


class _GroundsForm(ActionForm):
    reason = inputs.prose("Reason", help_text="It goes into the point's history.")
    charge_to = forms.TypedChoiceField(
        label="Who is charged",
        coerce=PartyId.parse,
        empty_value=None,
        required=False,
        help_text="The party that asked for it (BSCP501 4.4).",
    )
    description = forms.CharField(
        label="Evidence",
        max_length=500,
        required=False,
        help_text="What supports it, such as a letter or a ticket. More can be attached later.",
    )
    document = _document("Its document")

    def offer_parties(self, distributor: Distributor) -> None:
        named = [
            (str(one), f"{one}, {ROLE_NAMES.get(one.role, one.role)}")
            for one in sorted(parties.admitted(distributor))
        ]
        self.fields["charge_to"].choices = [("", "Nobody"), *named]  # type: ignore[attr-defined]

    def grounds(self) -> list[forms.BoundField]:
        return [one for one in self if one.name in _GroundsForm.base_fields and not one.is_hidden]

    def given(self, name: str) -> str:
        return str((self.data if self.is_bound else self.initial).get(name) or "").strip()

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("document") and values.get("description") == "":
            self.add_error("description", "Say what the document is.")
        return values


class AmendForm(_GroundsForm):
    """With a record it edits that draft. Its button `more` adds a row and sends nothing."""

    template = "office/amendments/amend.html"
    mpan = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        held = self.record.corrections if self.record else []
        if self.record:
            self.initial = {"reason": self.record.reason, "charge_to": self.record.charge_to}
            for number, stored in enumerate(held):
                self.initial |= {f"{name}_{number}": text for name, text in stored.items()}
            del self.fields["description"], self.fields["document"]
        self.wants_more = "more" in self.data
        shown = listing.number_in(self.given("rows")) or max(len(held) + 1, FIRST_ROWS)
        self.row_count = min(shown + self.wants_more, usecases.MOST_CORRECTIONS)
        for number in range(self.row_count):
            self.fields |= {f"{name}_{number}": field for name, field in _row().items()}
        first = self.row_count - 1 if self.wants_more else 0
        self.fields[f"verb_{first}"].widget.attrs["autofocus"] = (
            self.wants_more or not self.is_bound
        )
        self.point, self.why_no_point = self._find()
        if self.point:
            self.offer_parties(self.point.distributor)

    def _find(self) -> tuple[MeteringPoint | None, str]:
        text = self.record.points.get().mpan if self.record else self.given("mpan")
        try:
            mpan = inputs.ParsedField(mpans.parse, required=False).clean(text)
        except forms.ValidationError as error:
            return None, error.messages[0]
        points = staff.narrow(MeteringPoint.objects.select_related("distributor"), self.user)
        point = points.filter(pk=mpan).first() if mpan else None
        return point, f"{mpan} is not in the register." if mpan and not point else ""

    @cached_property
    def _timeline(self) -> Timeline:
        point = self.point and reading.timeline(self.point.distributor, self.point.mpan)
        assert point
        return point

    def present(self) -> Mapping[str, Any]:
        return amendments_values.of(self._timeline, clock.today())

    def mhhs_periods(self) -> str:
        return wording.periods(self._timeline, markup.day)

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}_{n}"] for name in _row()] for n in range(self.row_count)]

    def has_room(self) -> bool:
        return self.row_count < usecases.MOST_CORRECTIONS

    def is_valid(self) -> bool:
        return not self.wants_more and super().is_valid()

    def full_clean(self) -> None:
        if self.wants_more:
            self._errors = ErrorDict()
        else:
            super().full_clean()

    def clean(self) -> dict[str, Any]:
        if not self.point:
            raise forms.ValidationError("Choose the point first.")
        values = super().clean()
        found = [one for number in range(self.row_count) if (one := self._correction(number))]
        if not (found or any(one.errors for row in self.rows() for one in row)):
            self.add_error("item_0", "Give at least one correction.")
        return values | {"point": self.point, "corrections": found}

    def _correction(self, number: int) -> Correction | None:
        """None for a row left empty."""
        row: dict[str, Any] = {name: self.cleaned_data.get(f"{name}_{number}") for name in _row()}
        unread = {name for name in row if f"{name}_{number}" in self.errors}
        verb = Verb(row.pop("verb") or Verb.SET)
        if not any(row.values()):
            return None
        row |= {name: row[name] or "" for name in ("item", "value", "serial")}
        correction = Correction(verb, **row)
        faults = correction.faults() if correction.item else {"item": "Choose the item."}
        for name in faults.keys() - unread:
            self.add_error(f"{name}_{number}", faults[name])
        return correction


class UndoForm(_GroundsForm):
    template = "office/amendments/undo.html"
    change = forms.CharField(widget=forms.HiddenInput, required=False)
    file = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.of_change = self._find(Change, "change")
        self.of_file = None if self.of_change else self._find(InboundFile, "file")
        self.target = self.of_change or self.of_file
        if self.target:
            self.offer_parties(self.target.distributor)

    def _find(self, model: Any, name: str) -> Any:
        theirs = staff.narrow(model.objects.exclude(distributor=None), self.user)
        return theirs.filter(pk=listing.number_in(self.given(name))).first()

    def edits(self) -> list[dict[str, Any]]:
        return findings.edits(self.of_change)

    def clean(self) -> dict[str, Any]:
        if not self.target:
            raise forms.ValidationError("There is no such change or file.")
        return super().clean() | {"target": self.target}


class EvidenceForm(ActionForm):
    description = forms.CharField(label="What it is", max_length=500)
    agreement_of = forms.ChoiceField(
        label="Whose written agreement it is",
        required=False,
        help_text="It must cover both the change and its charge (BSCP501 2.7.4).",
    )
    document = _document("The document")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if suppliers := usecases.agreements_needed(self.record):
            choices = [("", "It is not a supplier's agreement"), *((one, one) for one in suppliers)]
            self.fields["agreement_of"].choices = choices  # type: ignore[attr-defined]
        else:
            del self.fields["agreement_of"]


class ApprovalForm(ActionForm):
    # The digest of the dry run on the page that led here.
    seen = forms.CharField(widget=forms.HiddenInput, required=False)


class RefusalForm(ActionForm):
    reason = inputs.prose("Reason")
