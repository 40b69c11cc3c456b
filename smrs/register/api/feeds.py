"""A party follows the changes to its points, and the distributor the details of them all."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from smrs.core import api
from smrs.parties import identity
from smrs.parties.api import caller
from smrs.register import feed, party_feed, portfolio, settling
from smrs.register.api import shapes


class After(api.Limit):
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=10**18, help_text="The last number that you have seen."
    )


class DaysSerializer(serializers.Serializer):
    from_date = serializers.DateField()
    last_day = serializers.DateField(allow_null=True)


class ChangedItemSerializer(serializers.Serializer):
    item = serializers.CharField(help_text="A column of the register file, or `meters`.")
    from_date = serializers.DateField(allow_null=True, help_text="Null for an undated item.")
    last_day = serializers.DateField(allow_null=True)
    old = serializers.CharField(allow_null=True)
    new = serializers.CharField(allow_null=True)


class _Entry(serializers.Serializer):
    number = serializers.IntegerField()
    mpan = serializers.CharField()
    recorded_at = serializers.DateTimeField()


class FeedEntrySerializer(_Entry):
    gained = DaysSerializer(many=True)
    lost = DaysSerializer(many=True)
    changed = ChangedItemSerializer(many=True, help_text="On the days that you keep.")


class DetailedChangeSerializer(_Entry):
    actor = serializers.CharField()
    values = inline_serializer(
        "ValueSet",
        {name: serializers.CharField(allow_null=True) for name in feed.COLUMNS[4:]},
        many=True,
    )


def _shape(name: str, entry: serializers.Serializer) -> Any:
    last = serializers.IntegerField(help_text="Keep it, and give it as `after` next time.")
    return shapes.listed(name, entry, next=shapes.NEXT, last=last)


def _page(request: Request, found: list[dict[str, Any]], after: int, limit: int) -> Response:
    last = found[:limit][-1]["number"] if found else after
    more = api.address(request, after=last) if found[limit:] else None
    return Response({"results": found[:limit], "next": more, "last": last})


class Feed(APIView):
    @extend_schema(
        summary="Follow the changes to your points",
        parameters=[After],
        responses=_shape("Feed", FeedEntrySerializer()),
    )
    def get(self, request: Request) -> Response:
        """Numbered from 1 with no gaps. Nothing ever appears behind a number that you have seen."""
        query = After.read(request)
        found = [
            {"number": one.number, "mpan": one.mpan, "recorded_at": one.recorded_at, **one.news}
            for one in party_feed.after(caller(request), query["after"], query["limit"] + 1)
        ]
        return _page(request, found, **query)


class DistributorsFeed(APIView):
    roles = (identity.DISTRIBUTOR,)

    @extend_schema(
        summary="Follow every change, as the distributor",
        parameters=[After],
        responses={200: _shape("DetailedChanges", DetailedChangeSerializer()), **api.problems(403)},
    )
    def get(self, request: Request) -> Response:
        """Who set each value, and what it replaced. Its numbers rise, and may have gaps."""
        party, query = caller(request), After.read(request)
        if not portfolio.sight_of(party).sees_all:
            raise api.Problem(
                403, "wrong-role", "This route is for the register's own distributor."
            )
        settling.settle()
        return _page(
            request, feed.page(party.distributor, query["after"], query["limit"] + 1), **query
        )


urlpatterns = [
    path("feed/", Feed.as_view(), name="feed"),
    path("feed/distributor/", DistributorsFeed.as_view(), name="distributor-feed"),
]
