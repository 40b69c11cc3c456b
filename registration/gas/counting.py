"""How much of CSS's files was for gas, so that electricity's reports can leave it out (A49)."""

from collections import Counter
from datetime import date

from django.db.models import Count, QuerySet

from registration.channels import css_format
from registration.gas.models import GasPoint
from registration.models import CssEvent, Outcome
from smrs.core import db, mprns
from smrs.gateway.css import outbound
from smrs.gateway.messages import CSS_MESSAGES
from smrs.gateway.models import InboundFile
from smrs.parties.models import Distributor

_AT_ONCE = 2000


def from_css(distributor: Distributor, files: QuerySet[InboundFile]) -> Counter[date]:
    """The gas messages in those of these files that are processed, by receipt day."""
    of_css = files.filter(flow=CSS_MESSAGES)
    named = Outcome.objects.filter(file__in=of_css, mpan__lt=mprns.LIMIT)
    counts = Counter(dict(named.values_list("file__receipt_day").annotate(Count("id"))))
    if not GasPoint.objects.filter(distributor=distributor).exists():
        return counts
    # A verdict need name no point. It is of the same fuel as the message that it is about.
    verdicts = CssEvent.objects.filter(file__in=of_css, mpan=None, event_type=css_format.RESPONSE)
    rows = verdicts.values_list("file__receipt_day", "body").iterator(_AT_ONCE)
    for chunk in db.chunks(rows, _AT_ONCE):
        responses = ((day, css_format.read(0, body).response) for day, body in chunk)
        about = [(day, one.message_id) for day, one in responses if one]
        of_gas = outbound.known(distributor, [key for _, key in about], only_gas=True)
        counts.update(day for day, key in about if key in of_gas)
    return counts
