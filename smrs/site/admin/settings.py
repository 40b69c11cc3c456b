"""The dated settings."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from unfold import widgets

from smrs.core import clock, inputs, markup, options, queries, usecases
from smrs.core.admin import Context, HistoryAdmin
from smrs.core.models import Setting

_TAKES = {
    int: "a whole number",
    str: "a participant id",
    tuple: "a list, or nothing",
    Decimal: "pounds",
}


class SettingForm(forms.ModelForm):
    class Meta:
        widgets = {
            "name": widgets.UnfoldAdminSelectWidget(
                choices=[
                    (name, f"{name}: {option.metadata['meaning']}")
                    for name, option in options.DECLARED.items()
                ]
            ),
            "value": widgets.UnfoldAdminTextInputWidget,
            "reason": widgets.UnfoldAdminTextareaWidget({"rows": 3}),
        }
        help_texts = {
            "value": "The table below lists the values that each setting takes.",
            "from_date": "The value applies from this day until the next one set.",
            "reason": "Kept in the history, with your name.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.setdefault("from_date", clock.today())
        self.initial["reason"] = ""  # Each edit gives its own.


@admin.register(Setting)
class SettingAdmin(HistoryAdmin):
    form = SettingForm
    list_display = ["name", "value", "applies_from", "reason"]
    history_list_display = ["value"]
    fields = ["name", "value", "from_date", "reason"]
    formfield_overrides = {models.DateField: {"form_class": inputs.DayField}}
    list_after_template = change_form_outer_after_template = "office/settings.html"
    when_empty = "No setting has been changed from its default."

    @admin.display(description="From")
    def applies_from(self, setting: Setting) -> str:
        return markup.day(setting.from_date)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # Past decisions were made under it. Set another value instead.

    def get_readonly_fields(self, request: HttpRequest, obj: Setting | None = None) -> list[str]:
        return ["name", "from_date"] if obj else []

    def save_model(self, request: HttpRequest, obj: Setting, form: Any, change: bool) -> None:
        saved = usecases.set_option(obj.name, obj.value, from_date=obj.from_date, reason=obj.reason)
        obj.pk = saved.pk

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> Any:
        return super().changelist_view(request, {"in_force": _in_force()})

    def render_change_form(self, request: HttpRequest, context: Context, **kwargs: Any) -> Any:
        return super().render_change_form(request, context | {"in_force": _in_force()}, **kwargs)


def _in_force() -> list[Context]:
    values = queries.options_on(clock.today())
    return [
        {
            "name": name,
            "meaning": option.metadata["meaning"],
            "value": options.display(getattr(values, name)),
            "is_default": getattr(values, name) == option.default,
            "takes": ", ".join(option.metadata["choices"]) or _TAKES[type(option.default)],
        }
        for name, option in options.DECLARED.items()
    ]
