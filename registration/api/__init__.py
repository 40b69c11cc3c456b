"""A party sends instructions as JSON, and reads their outcomes and the rules that decided them."""

from registration.api import mhhs, outcomes, writes
from registration.api.outcomes import (
    InFileOrder,
    Instructions,
    OutcomeSerializer,
    Rules,
    RuleSerializer,
)

__all__ = ["InFileOrder", "Instructions", "OutcomeSerializer", "RuleSerializer", "Rules"]

urlpatterns = [*outcomes.urlpatterns, *writes.urlpatterns, *mhhs.urlpatterns]
