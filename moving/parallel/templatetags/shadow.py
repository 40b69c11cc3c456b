from collections.abc import Iterable

from django import template

from smrs.core import switches
from smrs.parties import staff
from smrs.parties.models import ShadowRun

register = template.Library()


@register.simple_tag(takes_context=True)
def shadow_runs(context: template.Context) -> Iterable[ShadowRun]:
    """Those under way for the user's distributors. With none anywhere, it costs no query."""
    request = context.get("request")
    if not (request and hasattr(request, "user") and switches.of(request).has_shadow):
        return ()
    runs = ShadowRun.objects.filter(left_at=None).select_related("distributor").order_by("id")
    return staff.narrow(runs, request.user)
