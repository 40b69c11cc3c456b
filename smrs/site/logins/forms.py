"""The forms for a password and for a second factor."""

from typing import Any

from django import forms
from django.conf import settings
from unfold.forms import AuthenticationForm
from unfold.widgets import UnfoldAdminTextInputWidget

from smrs.core import queries
from smrs.site.logins import lockout


class PasswordForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "That username and password do not match. Capital letters matter."
    }

    @property
    def has_provider(self) -> bool:
        return bool(settings.SMRS_OIDC)

    def clean(self) -> Any:
        try:
            values = super().clean()
        except forms.ValidationError:
            if lockout.is_locked(self.cleaned_data["username"]):
                raise forms.ValidationError(lockout.MESSAGE) from None
            raise
        # When live, only the second factor does this, or a password would buy endless guesses.
        if self.user_cache and queries.is_sandbox():
            lockout.forget_failures(self.user_cache.username)
        return values


class CodeForm(forms.Form):
    code = forms.CharField(
        max_length=30,
        widget=UnfoldAdminTextInputWidget({"autocomplete": "one-time-code", "spellcheck": "false"}),
    )
