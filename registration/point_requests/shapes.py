"""The bodies of the routes. They check shape only: `details` and `intake` decide."""

from typing import Any

from rest_framework import serializers

from registration.point_requests import details
from registration.point_requests.models import Event, Kind, Route, Stage
from smrs.core.api import Body

_HELP = {
    "import_mpan": "For a related or export point: the import point, which gives the address.",
    "address_1": "For an import point, which needs at least one line.",
    "postcode": "For an import point.",
    "reason": "Why the point is needed. An import request must say.",
    "microgeneration": "For an export point: its type, such as solar PV.",
    "serial_number": "Of an export meter that is fitted.",
    "installation_date": "Of an export meter that is fitted.",
    "estimated_installation_date": "Of an export meter that is not yet fitted.",
}


def _optional(help_text: str | None) -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_null=True, allow_blank=True, help_text=help_text
    )


class _Details(Body):
    def get_fields(self) -> Any:
        return super().get_fields() | {name: _optional(_HELP.get(name)) for name in details.PARSERS}


class NewPointRequestSerializer(_Details):
    kind = serializers.ChoiceField(Kind.choices)
    reference = _optional("Your own, of up to 60 characters. No two of yours may share one.")


class PointRequestAnswerSerializer(_Details):
    answer = serializers.CharField(max_length=details.LONGEST_TEXT)


class PointRequestWithdrawalSerializer(Body):
    reason = serializers.CharField(max_length=details.LONGEST_TEXT)


class PointRequestStepSerializer(serializers.Serializer):
    """Without staff's names and notes."""

    event = serializers.ChoiceField(Event.choices)
    happened_at = serializers.DateTimeField()
    text = serializers.CharField()


class BulkExportSerializer(serializers.Serializer):
    day = serializers.DateField(help_text="On which its export points were asked for.")
    agreed_at = serializers.DateTimeField(allow_null=True, help_text="When dates were recorded.")
    decide_by = serializers.DateField(allow_null=True)
    create_by = serializers.DateField(allow_null=True)
    register_by = serializers.DateField(allow_null=True)


class PointRequestSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null in the dry run of a new one.")
    kind = serializers.ChoiceField(Kind.choices)
    reference = serializers.CharField()
    route = serializers.ChoiceField(Route.choices)
    received_at = serializers.DateTimeField()
    stage = serializers.ChoiceField(Stage.choices)
    summary = serializers.CharField()
    message = serializers.CharField(help_text="What is missing, or why the request ended.")
    mpan = serializers.CharField(
        allow_null=True, help_text="The new point, or the one that exists."
    )
    decide_by = serializers.DateField()
    create_by = serializers.DateField(allow_null=True)
    register_by = serializers.DateField(allow_null=True, help_text="Your last day to ask CSS.")
    may_disconnect_from = serializers.DateField(allow_null=True)
    overdue = serializers.BooleanField(help_text="The clock that now runs is past its date.")
    related = serializers.BooleanField(
        allow_null=True, help_text="Once a related point is yours: whether you have linked it."
    )
    bulk = BulkExportSerializer(allow_null=True)
    import_mpan = serializers.CharField(allow_null=True)
    address = serializers.DictField(
        child=serializers.CharField(),
        allow_null=True,
        help_text="Null if it would come from a point that you do not supply.",
    )
    reason = serializers.CharField()
    microgeneration = serializers.CharField()
    serial_number = serializers.CharField()
    installation_date = serializers.DateField(allow_null=True)
    estimated_installation_date = serializers.DateField(allow_null=True)
    steps = PointRequestStepSerializer(many=True)


FIELDS = PointRequestSerializer._declared_fields.keys()
