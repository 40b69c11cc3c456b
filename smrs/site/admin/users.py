"""Staff, their roles and their distributors."""

from collections.abc import Sequence
from typing import Any, cast

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as _registers_users  # noqa: F401
from django.contrib.auth.models import Group, Permission, User
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django_otp.plugins.otp_static.admin import StaticDevice
from django_otp.plugins.otp_totp.admin import TOTPDevice

from smrs.core import clock, listing, markup, switches
from smrs.core.actions import Action, ActionForm, Done
from smrs.core.admin import Context, ReadOnlyAdmin, page
from smrs.core.errors import printable
from smrs.parties import staff
from smrs.parties.models import Distributor
from smrs.site import accounts, roles
from smrs.site.logins import factors, lockout

# The libraries' own pages would show secrets, and change access with no rule and no history.
admin.site.unregister([User, Group, StaticDevice, TOTPDevice])

_MANAGE = "auth.change_user"


def _password(**kwargs: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(max_length=200, strip=False, widget=widget, **kwargs)


class DetailsForm(ActionForm):
    name = forms.CharField(max_length=150, help_text="Their own. A login is never shared.")
    email = forms.EmailField(
        required=False, max_length=254, help_text="Single sign-on knows them by this."
    )
    roles = forms.MultipleChoiceField(
        required=False,
        widget=forms.CheckboxSelectMultiple,
        choices=[
            (role, format_html("<b>{}.</b> {}", role.capitalize(), meaning))
            for role, meaning in roles.MEANINGS.items()
        ],
    )
    distributors = forms.ModelMultipleChoiceField(
        Distributor.objects.none(), required=False, widget=forms.CheckboxSelectMultiple
    )
    is_active = forms.BooleanField(label="Active: they may log in", required=False, initial=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = cast(forms.ModelMultipleChoiceField, self.fields["distributors"])
        field.queryset = theirs = staff.distributors_of(self.user)
        if user := self.record:
            self.initial = {
                "name": user.get_full_name(),
                "email": user.email,
                "roles": [group.name for group in user.groups.all()],
                "distributors": list(user.grants.values_list("distributor", flat=True)),
                "is_active": user.is_active and user.is_staff,
            }
        else:
            self.initial = {}
        if len(theirs) == 1:
            self.initial["distributors"] = [theirs[0].pk]


class NewUserForm(DetailsForm):
    username = forms.CharField(max_length=150)
    password = _password(
        label="First password",
        required=False,
        help_text="Leave it empty for someone who will use single sign-on alone.",
    )
    is_active = None  # type: ignore[assignment]
    field_order = ["name", "username", "email", "password"]


class PasswordForm(ActionForm):
    password = _password(label="New password")


def _acting(request: HttpRequest) -> dict[str, Any]:
    return {"by": request.user, "now": clock.now()}


def _add(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    username, password = values.pop("username"), values.pop("password")
    user = accounts.add(username, accounts.Details(**values), password=password, **_acting(request))
    return Done(f"Added {user}.", markup.url_of(user))


def _edit(request: HttpRequest, user: User, values: dict[str, Any]) -> Done:
    accounts.change(user, accounts.Details(**values), **_acting(request))
    return Done(f"Saved {user}'s access.")


def _set_password(request: HttpRequest, user: User, values: dict[str, Any]) -> Done:
    accounts.set_password(user, **values, **_acting(request))
    return Done(f"Set {user}'s password.")


def _unlock(request: HttpRequest, user: User, values: dict[str, Any]) -> Done:
    accounts.unlock(user, **_acting(request))
    return Done(f"Unlocked {user}.")


def _reset_factor(request: HttpRequest, user: User, values: dict[str, Any]) -> Done:
    accounts.reset_factor(user, **_acting(request))
    return Done(f"{user} will set up a new second factor at their next login.")


class Access(listing.Tabs):
    title = parameter_name = "access"
    tabs = {
        "all": ("All", Q()),
        "active": ("May log in", Q(is_active=True, is_staff=True)),
        "ended": ("May not", Q(is_active=False) | Q(is_staff=False)),
        **{role: (f"{role.capitalize()}s", Q(groups__name=role)) for role in roles.MEANINGS},
        "superusers": ("Superusers", Q(is_superuser=True)),
    }


@admin.register(User)
class UserAdmin(ReadOnlyAdmin):
    list_display = ["username", "name", "role", "distributors", "state", "factor", "last_seen"]
    list_filter = [Access]
    ordering = ["username"]
    search_fields = ["username", "first_name", "last_name", "email"]
    search_help_text = "Name or email"
    page_template = "office/access/user.html"
    list_actions = [Action("new", "Add a user", "auth.add_user", NewUserForm, _add)]
    record_actions = [
        Action(
            "edit",
            "Change their access",
            _MANAGE,
            DetailsForm,
            _edit,
            "A user is never deleted, because history names them. Untick Active instead.",
        ),
        Action(
            "unlock",
            "Unlock",
            _MANAGE,
            ActionForm,
            _unlock,
            "Check first that the failed attempts were their own.",
            suits=lambda user: lockout.is_locked(user.username),
        ),
        Action(
            "password",
            "Set a password",
            _MANAGE,
            PasswordForm,
            _set_password,
            "It logs them out everywhere. Ask them to change it once they are back in.",
        ),
        Action(
            "reset-factor",
            "Reset their second factor",
            _MANAGE,
            ActionForm,
            _reset_factor,
            "Their app and recovery codes stop working, and the next person to give their password"
            " sets up new ones. Be sure who is asking.",
            suits=lambda user: bool(factors.enrolled([user])),
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return staff.colleagues_of(request.user).prefetch_related("groups", "grants__distributor")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[User], search_term: str
    ) -> Any:
        return super().get_search_results(request, queryset, printable(search_term))

    def prepare_rows(self, rows: Sequence[Any]) -> None:
        locked, enrolled = lockout.locked(one.username for one in rows), factors.enrolled(rows)
        for user in rows:
            user.is_locked, user.has_factor = user.username in locked, user.pk in enrolled

    def name(self, user: User) -> str:
        return user.get_full_name()

    @admin.display(description="Roles")
    def role(self, user: User) -> str:
        names = ["superuser"] if user.is_superuser else [one.name for one in user.groups.all()]
        return ", ".join(sorted(name.capitalize() for name in names)) or "None"

    def distributors(self, user: User) -> str:
        mpids = sorted(grant.distributor.mpid for grant in user.grants.all())
        return "All" if user.is_superuser else ", ".join(mpids) or "None granted"

    def state(self, user: Any) -> str:
        if not (user.is_active and user.is_staff):
            return markup.badge("May not log in")
        return markup.badge(*(("Locked out", "bad") if user.is_locked else ("Active", "good")))

    @admin.display(description="Second factor")
    def factor(self, user: Any) -> str:
        return "Set up" if user.has_factor else "None"

    @admin.display(description="Last login")
    def last_seen(self, user: User) -> str:
        return markup.instant(user.last_login) or "Never"

    def page_context(self, request: HttpRequest, record: User) -> Context:
        self.prepare_rows([record])
        context = {
            name: getattr(self, name)(record)
            for name in ("role", "distributors", "state", "factor", "last_seen")
        }
        context["others"] = accounts.described(record)["Other permissions"]
        context["changes"] = listing.section(
            request, "history", record.access_changes.order_by("-id")
        )
        viewer = cast(User, request.user)
        if viewer.has_perm(_MANAGE) and (why := accounts.why_out_of_reach(record, viewer)):
            context |= {"offered": [], "out_of_reach": why}
        return context


# Django names these after our tables.
_IN_PLAIN_WORDS = {
    "register.view_era": "view a point's values on any day",
    "register.view_change": "view a point's history, and the audit of changes",
    "registration.view_openingposition": "view what aggregators held at an import",
    "registration.view_outcome": "view each instruction's outcome, and the rules",
    "gateway.view_notice": "view the outbox, and what was sent",
    "gateway.change_cssmessage": "resend or dismiss a message to CSS, and ask for what is missing",
    "registration.change_cssevent": "replay or dismiss a message from CSS",
    "cases.change_case": "take, assign, note and close a case",
    "reporting.view_exposure": "view service levels",
}


@page("roles", template="office/access/roles.html", permission="auth.view_user")
def what_roles_may_do(request: HttpRequest) -> Context:
    known = Permission.objects.values_list("content_type__app_label", "codename", "name")
    names = {f"{app}.{code}": name.removeprefix("Can ") for app, code, name in known}
    names |= _IN_PLAIN_WORDS
    return {
        "title": "Roles",
        "meanings": roles.MEANINGS,
        "rows": [
            (names[one], one in roles.INSTALLATION_WIDE, [role in held for role in roles.MEANINGS])
            for one, held in roles.PERMISSIONS.items()
            if one in names and (switches.of(request).has_gas or not one.startswith("gas."))
        ],
    }
