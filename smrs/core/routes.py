"""A party reads the Working Day calendar."""

from datetime import date
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from smrs.core import clock, queries
from smrs.core.api import Day, Query
from smrs.core.models import Holiday
from smrs.core.working_days import DAY, NOTIFICATION_CUT_OFF, REQUEST_CUT_OFF, bank_holidays

MOST_DAYS = 366


class CalendarQuery(Query):
    from_date = Day(required=False, help_text="Default: today.")
    to_date = Day(required=False, help_text=f"Default: 30 days later. At most {MOST_DAYS} in all.")


class CalendarDaySerializer(serializers.Serializer):
    date = serializers.DateField()
    working_day = serializers.BooleanField()
    holiday = serializers.CharField(allow_null=True, help_text="Its name.")


class CalendarSerializer(serializers.Serializer):
    receipt_day = serializers.DateField(help_text="For which an instruction sent now counts.")
    cut_off_at = serializers.DateTimeField(help_text="When that day closes.")
    answer_by = serializers.DateTimeField(help_text="When its output is due (BSCP501 2.3.1).")
    request_day = serializers.DateField(help_text="For which a request made now counts.")
    days = CalendarDaySerializer(many=True)


class Calendar(APIView):
    @extend_schema(
        summary="Read the Working Days, and today's deadlines",
        parameters=[CalendarQuery],
        responses=CalendarSerializer,
    )
    def get(self, request: Request) -> Response:
        asked, now, calendar = CalendarQuery.read(request), clock.now(), queries.calendar()
        first = asked.get("from_date", clock.london_date(now))
        count = (asked.get("to_date", first + 30 * DAY) - first).days + 1
        if not 1 <= count <= MOST_DAYS:
            limit = f"Give a day from {first} to {first + (MOST_DAYS - 1) * DAY}."
            raise exceptions.ValidationError({"to_date": [limit]})
        added = dict(Holiday.objects.filter(is_working_day=False).values_list("date", "name"))

        def described(day: date) -> dict[str, Any]:
            is_worked = calendar.is_working_day(day)
            name = None if is_worked else added.get(day) or bank_holidays(day.year).get(day)
            return {"date": day, "working_day": is_worked, "holiday": name}

        receipt_day = calendar.receipt_day(now)
        found = {
            "receipt_day": receipt_day,
            "cut_off_at": clock.london_instant(receipt_day, NOTIFICATION_CUT_OFF),
            "answer_by": calendar.deadline(receipt_day),
            "request_day": calendar.receipt_day(now, REQUEST_CUT_OFF),
            "days": [described(first + number * DAY) for number in range(count)],
        }
        return Response(CalendarSerializer(found).data)


urlpatterns = [path("calendar/", Calendar.as_view(), name="calendar")]
