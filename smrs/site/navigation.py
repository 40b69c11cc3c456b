"""The back office's sidebar, grouped by what staff come to do."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse_lazy


def _page(title: str, icon: str, name: str, permission: str) -> dict[str, Any]:
    def is_allowed(request: HttpRequest) -> bool:
        return request.user.has_perm(permission)

    link = reverse_lazy(f"admin:{name}")
    return {"title": title, "icon": icon, "link": link, "permission": is_allowed}


def _list(title: str, icon: str, model: str) -> dict[str, Any]:
    app, name = model.split(".")
    return _page(title, icon, f"{app}_{name}_changelist", f"{app}.view_{name}")


def _with_gas(entry: dict[str, Any]) -> dict[str, Any]:
    def is_allowed(request: HttpRequest) -> bool:
        from smrs.core import switches  # The settings import this module, before any model.

        return switches.of(request).has_gas and entry["permission"](request)

    return entry | {"permission": is_allowed}


NAVIGATION: list[dict[str, Any]] = [
    {
        "items": [
            {"title": "Today", "icon": "today", "link": reverse_lazy("admin:index")},
            _list("Find a point", "search", "register.meteringpoint"),
            _with_gas(_list("Gas points", "local_fire_department", "gas.gaspoint")),
            _list("Cases", "checklist", "cases.case"),
        ],
    },
    {
        "title": "Trace a message",
        "items": [
            _list("Inbound files", "inbox", "gateway.inboundfile"),
            _list("Outbound files", "send", "gateway.outboundfile"),
            _page("Outbox", "outbox", "outbox", "gateway.view_notice"),
            _list("Failed files", "report", "refreshes.failure"),
            _page("Validation rules", "rule", "rules", "registration.view_outcome"),
        ],
    },
    {
        "title": "Look after the data",
        "items": [
            _list("Data quality", "fact_check", "registration.survey"),
            _page("MHHS", "swap_horiz", "mhhs", "register.view_meteringpoint"),
            _list("Amendments", "edit_note", "registration.amendment"),
            _list("Uploads", "upload", "registration.upload"),
            _list("Bulk changes", "stacks", "registration.bulkapplication"),
            _page("Distributor's feed", "rss_feed", "feed", "register.view_change"),
            _list("Register imports", "upload_file", "registration.registerimport"),
        ],
    },
    {
        "title": "Keep CSS in step",
        "items": [
            _list("Messages from CSS", "call_received", "registration.cssevent"),
            _list("Messages to CSS", "call_made", "gateway.cssmessage"),
            _page(
                "Missing switches", "sync_problem", "missing-switches", "gateway.view_cssmessage"
            ),
        ],
    },
    {
        "title": "Keep the DIP in step",
        "items": [
            _list("Messages from the DIP", "south_west", "dip.diparrival"),
            _list("Messages to the DIP", "north_east", "dip.dipmessage"),
            _list("DIP participants", "hub", "dip.dipparticipant"),
        ],
    },
    {
        "title": "Keep MDD current",
        "items": [
            _list("Look up a code", "menu_book", "mdd.entry"),
            _list("MDD releases", "inventory_2", "mdd.release"),
            _list("MDD sets", "move_to_inbox", "mdd.receipt"),
        ],
    },
    {
        "title": "Answer the parties",
        "items": [
            _list("Queries and incidents", "support_agent", "desk.query"),
            _list("Requests", "sync", "refreshes.request"),
            _page("Queues", "format_list_numbered", "queues", "refreshes.view_request"),
            _list("Allocations", "event_available", "refreshes.allocation"),
            _list("Additional points", "add_home", "point_requests.pointrequest"),
            _list("Bulk exports", "solar_power", "point_requests.bulkrequest"),
            _list("Charges", "receipt_long", "parties.charge"),
        ],
    },
    {
        "title": "Keep to time",
        "items": [
            _page("Service levels", "timer", "service-levels", "reporting.view_exposure"),
            _page("Damages", "currency_pound", "damages", "reporting.view_statement"),
            _list("Excused days", "event_busy", "reporting.relief"),
            _list("Outages", "power_off", "desk.outage"),
        ],
    },
    {
        "title": "Report",
        "items": [
            _page("Reports", "bar_chart", "reports", "reporting.view_report"),
            _list("Due and queued", "schedule", "reporting.reportorder"),
            _list("Kept reports", "folder_open", "reporting.report"),
            _list("Last resort", "emergency", "reporting.direction"),
            _list("Ofgem's requests", "gavel", "reporting.authorityrequest"),
        ],
    },
    {
        "title": "Audit",
        "items": [
            _page("Register changes", "history", "audit", "register.view_change"),
            _page("What was sent", "outgoing_mail", "audit-sent", "gateway.view_notice"),
            _page("Staff edits", "manage_history", "audit-edits", "core.audit_installation"),
            _list("API calls", "api", "parties.apicall"),
        ],
    },
    {
        "title": "Give access",
        "items": [
            _list("Parties", "domain", "parties.party"),
            _list("API keys", "key", "parties.apikey"),
            _list("Users", "person", "auth.user"),
            _page("Roles", "group", "roles", "auth.view_user"),
        ],
    },
    {
        "title": "Set up the service",
        "items": [
            _list("Settings", "tune", "core.setting"),
            _list("Holidays", "event", "core.holiday"),
            _list("Price list", "sell", "parties.price"),
            _list("Contact details", "call", "desk.contact"),
            _list("Readiness", "verified", "desk.readiness"),
            _list("Restore tests", "settings_backup_restore", "desk.restoretest"),
        ],
    },
]
