"""A party reads what it has been told about files that did not arrive or load."""

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from refreshes.models import Advice
from smrs.core.api import NewestFirst
from smrs.gateway import filing, sequences
from smrs.parties.models import Party


class AdviceSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="The step that it reports, such as copy or numbered.")

    class Meta:
        model = Advice
        fields = "id failure kind at text sequence_numbers points mpans".split()


class _ShortPages(NewestFirst):
    page_size = 20  # Each may list thousands of points.


@extend_schema_view(get=extend_schema(summary="Read your advices about failed files"))
class Advices(generics.ListAPIView):
    serializer_class = AdviceSerializer
    pagination_class = _ShortPages

    def get_queryset(self) -> QuerySet[Advice]:
        party = self.request.auth
        if not isinstance(party, Party):  # As when the schema is drawn up.
            return Advice.objects.none()
        if filing.obstacle(party.distributor, party.party_id):
            return Advice.objects.none()
        own = sequences.address(party.distributor, party.party_id)
        return Advice.objects.filter(**own, is_withheld=False)


urlpatterns = [path("advices/", Advices.as_view(), name="advices")]
