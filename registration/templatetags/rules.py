"""The rules, for templates."""

from django import template

from registration.rules.advice import ADVICE

register = template.Library()


@register.filter
def advice(rule: str) -> str:
    return ADVICE.get(rule, "")
