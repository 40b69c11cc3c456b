"""Staff and their groups."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth
from django.contrib.auth.models import Group, User
from django.db.models import Q
from django.http import HttpRequest
from unfold import forms

from smrs.core import listing, markup
from smrs.core.admin import BaseAdmin

admin.site.unregister([User, Group])


class Access(listing.Tabs):
    title = parameter_name = "access"
    tabs = {
        "all": ("All", Q()),
        "active": ("May log in", Q(is_active=True, is_staff=True)),
        "ended": ("May not", Q(is_active=False) | Q(is_staff=False)),
        "superusers": ("Superusers", Q(is_superuser=True)),
    }


@admin.register(User)
class UserAdmin(auth.UserAdmin, BaseAdmin):  # type: ignore[misc]
    form = forms.UserChangeForm
    add_form = forms.UserCreationForm
    change_password_form = forms.AdminPasswordChangeForm
    list_display = ["username", "name", "email", "access", "last_seen"]
    list_filter = [Access]
    readonly_fields = ["last_login", "date_joined"]
    search_help_text = "Name or email"

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # History names its users. Untick "Active" instead.

    def name(self, user: User) -> str:
        return user.get_full_name()

    def access(self, user: User) -> str:
        if not (user.is_active and user.is_staff):
            return markup.badge("May not log in")
        return markup.badge("Superuser", "info") if user.is_superuser else markup.badge("Active")

    @admin.display(description="Last login")
    def last_seen(self, user: User) -> str:
        return markup.instant(user.last_login)


@admin.register(Group)
class GroupAdmin(auth.GroupAdmin, BaseAdmin):  # type: ignore[misc]
    search_help_text = "Name"
    when_empty = "There are no groups yet. A group gives the same permissions to several users."
