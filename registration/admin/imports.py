"""Register imports, with their totals and the aggregators' opening positions."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse

from registration.admin import upload_actions
from registration.models import RegisterImport
from smrs.core import markup
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.parties import identity


@admin.register(RegisterImport)
class RegisterImportAdmin(ReadOnlyAdmin):
    list_display = ["number", "file_names", "new_points", "distributor", "imported", "imported_by"]
    list_select_related = ["distributor"]
    ordering = ["-id"]
    when_empty = "Nothing has been imported. Upload a register, or use `smrs register import`."
    page_template = "office/import.html"

    @admin.display(description="Import")
    def number(self, record: RegisterImport) -> str:
        return str(record)

    @admin.display(description="Files")
    def file_names(self, record: RegisterImport) -> str:
        return ", ".join(record.files)

    def new_points(self, record: RegisterImport) -> str:
        return f"{record.totals['points']:,}"

    def imported(self, record: RegisterImport) -> str:
        return markup.instant(record.imported_at)

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> Any:
        action = upload_actions.IMPORT
        may_import = request.user.has_perms([action.permission, "registration.view_upload"])
        address = reverse(f"admin:registration_upload_{action.name}")
        return super().changelist_view(request, {"offered": [(action.title, address)] * may_import})

    def page_context(self, request: HttpRequest, record: RegisterImport) -> Context:
        context: Context = {
            "files": sorted(record.files.items()),
            "totals": record.totals,
            "by_status": sorted(record.totals["by_status"].items()),
            "by_supplier": sorted(record.totals["by_supplier"].items()),
            "by_difference": sorted(record.totals.get("by_difference", {}).items()),
        }
        if request.user.has_perm("registration.view_openingposition"):
            positions = record.opening_positions.order_by("mpid", "role")
            context["positions"] = [(one, identity.ROLE_NAMES[one.role]) for one in positions]
        return context
