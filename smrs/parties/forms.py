"""The choice of register, for an action that belongs to no record."""

from typing import Any, cast

from django import forms

from smrs.core.actions import ActionForm
from smrs.parties import staff
from smrs.parties.models import Distributor


class DistributorForm(ActionForm):
    """It asks only if the user has several. It must be given `user`."""

    distributor = forms.ModelChoiceField(Distributor.objects.none())

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = cast("forms.ModelChoiceField[Distributor]", self.fields["distributor"])
        field.queryset = theirs = staff.distributors_of(self.user)
        served = list(theirs[:2])
        if len(served) == 1:
            field.widget, field.disabled = forms.HiddenInput(), True
            self.initial["distributor"] = served[0]
