"""The choice of register, for an action that belongs to no record."""

from typing import Any

from django import forms

from smrs.core.actions import ActionForm
from smrs.parties.models import Distributor


class DistributorForm(ActionForm):
    """It asks only if the installation serves several."""

    distributor = forms.ModelChoiceField(Distributor.objects.all())

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        served = list(Distributor.objects.all()[:2])
        if len(served) == 1:
            field = self.fields["distributor"]
            field.widget, field.disabled = forms.HiddenInput(), True
            self.initial["distributor"] = served[0]
