"""The back office's sidebar, grouped by what staff come to do."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse_lazy


def page(title: str, icon: str, name: str, permission: str) -> dict[str, Any]:
    def is_allowed(request: HttpRequest) -> bool:
        return request.user.has_perm(permission)

    link = reverse_lazy(f"admin:{name}")
    return {"title": title, "icon": icon, "link": link, "permission": is_allowed}


def listing(title: str, icon: str, model: str) -> dict[str, Any]:
    app, name = model.split(".")
    return page(title, icon, f"{app}_{name}_changelist", f"{app}.view_{name}")


def _with_gas(entry: dict[str, Any]) -> dict[str, Any]:
    def is_allowed(request: HttpRequest) -> bool:
        from smrs.core import switches  # The settings import this module, before any model.

        return switches.of(request).has_gas and entry["permission"](request)

    return entry | {"permission": is_allowed}


NAVIGATION: list[dict[str, Any]] = [
    {
        "items": [
            {"title": "Today", "icon": "today", "link": reverse_lazy("admin:index")},
            listing("Find a point", "search", "register.meteringpoint"),
            _with_gas(listing("Gas points", "local_fire_department", "gas.gaspoint")),
            listing("Cases", "checklist", "cases.case"),
        ],
    },
    {
        "title": "Trace a message",
        "items": [
            listing("Inbound files", "inbox", "gateway.inboundfile"),
            listing("Outbound files", "send", "gateway.outboundfile"),
            page("Outbox", "outbox", "outbox", "gateway.view_notice"),
            listing("Failed files", "report", "refreshes.failure"),
            page("Validation rules", "rule", "rules", "registration.view_outcome"),
        ],
    },
    {
        "title": "Look after the data",
        "items": [
            listing("Data quality", "fact_check", "registration.survey"),
            page("MHHS", "swap_horiz", "mhhs", "register.view_meteringpoint"),
            listing("Amendments", "edit_note", "registration.amendment"),
            listing("Uploads", "upload", "registration.upload"),
            listing("Bulk changes", "stacks", "registration.bulkapplication"),
            page("Distributor's feed", "rss_feed", "feed", "register.view_change"),
            listing("Register imports", "upload_file", "registration.registerimport"),
        ],
    },
    {
        "title": "Keep CSS in step",
        "items": [
            listing("Messages from CSS", "call_received", "registration.cssevent"),
            listing("Messages to CSS", "call_made", "gateway.cssmessage"),
            page("Missing switches", "sync_problem", "missing-switches", "gateway.view_cssmessage"),
        ],
    },
    {
        "title": "Keep the DIP in step",
        "items": [
            listing("Messages from the DIP", "south_west", "dip.diparrival"),
            listing("Messages to the DIP", "north_east", "dip.dipmessage"),
            listing("DIP participants", "hub", "dip.dipparticipant"),
        ],
    },
    {
        "title": "Keep MDD current",
        "items": [
            listing("Look up a code", "menu_book", "mdd.entry"),
            listing("MDD releases", "inventory_2", "mdd.release"),
            listing("MDD sets", "move_to_inbox", "mdd.receipt"),
        ],
    },
    {
        "title": "Answer the parties",
        "items": [
            listing("Queries and incidents", "support_agent", "desk.query"),
            listing("Requests", "sync", "refreshes.request"),
            page("Queues", "format_list_numbered", "queues", "refreshes.view_request"),
            listing("Allocations", "event_available", "refreshes.allocation"),
            listing("Additional points", "add_home", "point_requests.pointrequest"),
            listing("Bulk exports", "solar_power", "point_requests.bulkrequest"),
            listing("Charges", "receipt_long", "parties.charge"),
        ],
    },
    {
        "title": "Keep to time",
        "items": [
            page("Service levels", "timer", "service-levels", "reporting.view_exposure"),
            page("Damages", "currency_pound", "damages", "reporting.view_statement"),
            listing("Excused days", "event_busy", "reporting.relief"),
            listing("Outages", "power_off", "desk.outage"),
        ],
    },
    {
        "title": "Report",
        "items": [
            page("Reports", "bar_chart", "reports", "reporting.view_report"),
            listing("Due and queued", "schedule", "reporting.reportorder"),
            listing("Kept reports", "folder_open", "reporting.report"),
            listing("Last resort", "emergency", "reporting.direction"),
            listing("Ofgem's requests", "gavel", "reporting.authorityrequest"),
        ],
    },
    {
        "title": "Audit",
        "items": [
            page("Register changes", "history", "audit", "register.view_change"),
            page("What was sent", "outgoing_mail", "audit-sent", "gateway.view_notice"),
            page("Staff edits", "manage_history", "audit-edits", "core.audit_installation"),
            page("Daily seals", "approval", "seals", "seals.view_seal"),
            listing("API calls", "api", "parties.apicall"),
        ],
    },
    {
        "title": "Give access",
        "items": [
            listing("Parties", "domain", "parties.party"),
            listing("API keys", "key", "parties.apikey"),
            listing("Users", "person", "auth.user"),
            page("Roles", "group", "roles", "auth.view_user"),
        ],
    },
    {
        "title": "Set up the service",
        "items": [
            listing("Settings", "tune", "core.setting"),
            listing("Holidays", "event", "core.holiday"),
            listing("Price list", "sell", "parties.price"),
            listing("Contact details", "call", "desk.contact"),
            listing("Readiness", "verified", "desk.readiness"),
            listing("Restore tests", "settings_backup_restore", "desk.restoretest"),
        ],
    },
]


def add(title: str, *entries: dict[str, Any]) -> None:
    """For an app's `ready`. They go last in the group of that title, which is made if need be."""
    if not (group := next((one for one in NAVIGATION if one.get("title") == title), None)):
        NAVIGATION.append(group := {"title": title, "items": []})
    group["items"].extend(entries)
