"""The bodies of the requests' routes. They check shape only: `intake` decides."""

from rest_framework import serializers

from refreshes.models import Request
from smrs.core.api import Body, Day, ProblemSerializer


def _from_date() -> Day:
    return Day(default=None, allow_null=True, help_text="Its first day, if not the usual one.")


def _reason() -> serializers.CharField:
    return serializers.CharField(default="", allow_blank=True, max_length=2000)


class SelectiveRefreshSerializer(Body):
    mpans = serializers.ListField(child=serializers.CharField(allow_blank=True))
    from_date = _from_date()


class ResendSerializer(Body):
    sequence_numbers = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=10**12), default=list
    )
    file_ids = serializers.ListField(child=serializers.CharField(max_length=40), default=list)
    sent_on = serializers.ListField(
        child=Day(), default=list, help_text="Each names every file first sent on that day."
    )
    reason = _reason()


class FullRefreshSerializer(Body):
    from_date = _from_date()
    directed = serializers.BooleanField(default=False, help_text="The PAB or BSCCo ordered it.")
    reason = _reason()


class WithdrawalSerializer(Body):
    reason = serializers.CharField(max_length=2000)


class RequestReasonSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class RequestSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(Request.Kind.choices)
    party = serializers.CharField()
    asked = serializers.CharField(help_text="The MPAN or the files.")
    received_at = serializers.DateTimeField()
    request_day = serializers.DateField(help_text="The Working Day for which it first counts.")
    status = serializers.ChoiceField(Request.Status.choices)
    accepted = serializers.BooleanField()
    reasons = RequestReasonSerializer(many=True)
    place = serializers.IntegerField(allow_null=True, help_text="In its queue, while it waits.")
    expected_at = serializers.DateTimeField(
        allow_null=True, help_text="When it is owed, or would be if no more requests came."
    )
    treated_as_received = serializers.DateField(allow_null=True)
    deliver_by = serializers.DateField(allow_null=True)
    delivered_at = serializers.DateTimeField(allow_null=True)
    late = serializers.BooleanField()
    chargeable = serializers.BooleanField(allow_null=True, help_text="Null until it is known.")
    had_arrived = serializers.BooleanField(allow_null=True, help_text="Of a Resend's originals.")
    finding = serializers.CharField(help_text="The reasons for `had_arrived`.")
    sequence_number = serializers.IntegerField(
        allow_null=True, help_text="Of the file that answers it, or of the last one sent."
    )
    summary = serializers.CharField()


class PlacingSerializer(serializers.Serializer):
    day = serializers.DateField()
    rank = serializers.IntegerField()
    served = serializers.BooleanField()
    explanation = serializers.CharField()


class RequestDetailSerializer(RequestSerializer):
    placings = PlacingSerializer(many=True)


class VerdictsSerializer(serializers.Serializer):
    results = RequestSerializer(many=True)


class TrialRequestSerializer(RequestSerializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null, since it is a dry run.")


class TrialVerdictsSerializer(serializers.Serializer):
    results = TrialRequestSerializer(many=True)


class Rejection(ProblemSerializer):
    id = serializers.IntegerField(required=False, help_text="Of the request, if it was logged.")
    reasons = RequestReasonSerializer(many=True, required=False)
