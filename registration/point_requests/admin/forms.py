"""The forms of the requests' actions."""

from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html

from registration.point_requests import decisions, details
from registration.point_requests.models import Kind
from smrs.core import formats, inputs, mpans
from smrs.core.actions import ActionForm
from smrs.parties.forms import DistributorForm
from smrs.register import items

_LABELS = {
    "import_mpan": "Import MPAN",
    "reason": "Why it is needed",
    "microgeneration": "Type of microgeneration",
    "serial_number": "Export meter's serial number",
    "installation_date": "Date it was installed",
    "estimated_installation_date": "Or its estimated installation date",
    **{name: items.ITEMS[name].label for name in details.PLACE},
}
_HELP = {
    "import_mpan": "For a related or export point. It gives the address.",
    "reason": "An import request must say.",
    "microgeneration": "For an export point, such as solar PV.",
    "address_1": "For an import point only.",
}
_READ_BY_THE_SUPPLIER = "The supplier reads this."


def _detail_fields(kind: str | None = None) -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {}
    for name in (name for name in _LABELS if not kind or name in details.ALLOWED[kind]):
        common: dict[str, Any] = {"label": _LABELS[name], "required": False}
        common["help_text"] = "" if kind else _HELP.get(name, "")
        if name.endswith("_date"):
            fields[name] = inputs.DayField(**common)
        else:
            fields[name] = inputs.ParsedField(details.PARSERS[name], **common)
    return fields


def said(values: dict[str, Any]) -> details.Details:
    return {name: values[name] for name in details.PARSERS if values.get(name)}


def skeleton(values: dict[str, Any]) -> decisions.Skeleton:
    return decisions.Skeleton(*map(values.get, decisions.Skeleton._fields))  # type: ignore[arg-type]


def _when(label: str) -> inputs.InstantField:
    return inputs.InstantField(
        label=label, required=False, help_text="Leave it empty if that is now."
    )


class EnterForm(DistributorForm):
    layout = "paired"
    supplier = inputs.ParsedField(formats.MPID.parse, help_text="Its participant id.")
    kind = forms.ChoiceField(choices=Kind.choices)
    received_at = inputs.InstantField(label="Received", help_text="When the SDES delivered it.")
    reference = inputs.ParsedField(details.REFERENCE, label="SDES reference", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= _detail_fields()


class UploadForm(DistributorForm):
    submit = "See the dry run"
    file = forms.FileField(max_length=255)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].help_text = format_html(
            '<a href="{}">Download the template</a>.',
            f"{reverse('admin:point_requests_pointrequest_csv')}?template",
        )


class OutcomeForm(ActionForm):
    at = _when("Sent by the SDES at")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["at"] = self.fields.pop("at")  # It is the least often needed, so comes last.


class CreateForm(ActionForm):
    gsp_group = inputs.ParsedField(formats.GSP_GROUP.parse, label="GSP Group")
    llfc = inputs.ParsedField(
        formats.LLFC.parse,
        label="Line Loss Factor Class",
        required=False,
        help_text="The point cannot trade without one.",
    )
    llfc_is_default = forms.BooleanField(label="That LLFC is a default", required=False)
    from_date = inputs.DayField(
        label="In effect from", required=False, help_text="Leave it empty for today."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if getattr(self.record, "kind", None) != Kind.IMPORT:  # It is the import point's.
            del self.fields["gsp_group"]
        if place := getattr(self.record, "place", ""):
            self.preamble = f"The new point is at {place}."


class AcceptForm(OutcomeForm, CreateForm):
    pass


class ExistsForm(OutcomeForm):
    mpan = inputs.ParsedField(mpans.parse, label="Its MPAN", help_text=_READ_BY_THE_SUPPLIER)


class RejectForm(OutcomeForm):
    reason = inputs.prose("Reason", help_text=_READ_BY_THE_SUPPLIER)


class QueryForm(OutcomeForm):
    missing = inputs.prose("Exactly what is missing", help_text=_READ_BY_THE_SUPPLIER)


class AnswerForm(ActionForm):
    answer = inputs.prose("The supplier's answer")
    at = _when("Received")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.preamble = f"It was asked: {self.record.message}"
        self.fields |= _detail_fields(self.record.kind)


class EvidenceForm(ActionForm):
    evidence = inputs.prose("The evidence", help_text="Such as CSS's reference for the request.")
    at = _when("The supplier applied at")


class ReasonForm(ActionForm):
    reason = inputs.prose("Reason")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.record.point_id:
            self.preamble = f"This is {self.record.mpan}, at {self.record.place}."


class AgreeForm(ActionForm):
    decide_by = inputs.DayField(label="The distributor decides by")
    create_by = inputs.DayField(label="It creates the points by")
    register_by = inputs.DayField(label="The supplier registers them by")
    agreement = inputs.prose("Who agreed it, and how")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial} | {
            name: getattr(self.record, name) for name in self.fields.keys() - {"token"}
        }
