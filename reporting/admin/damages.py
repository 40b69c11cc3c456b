"""Each Quarter's damages statement, before and after it is issued."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from reporting.admin import choosing
from reporting.damages import amounts, document, statements, usecases
from reporting.damages.amounts import pounds
from reporting.models import Statement
from reporting.service_levels import reports
from reporting.service_levels.days import MEASURED
from smrs.core import clock, inputs, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin, page
from smrs.core.errors import Refused
from smrs.core.periods import Quarter
from smrs.parties.forms import DistributorForm
from smrs.parties.models import Distributor

_TEMPLATE = "office/damages/statement.html"


@page("damages", template=_TEMPLATE, permission="reporting.view_statement")
def damages(request: HttpRequest) -> Context:
    now, context = clock.now(), {"title": "Damages"}
    try:
        distributor, quarter, tab_groups = choosing.chosen(request, now)
    except Refused as refusal:
        return context | {"refusal": refusal}
    view = statements.current(distributor, quarter, now=now)
    return context | {"tab_groups": tab_groups} | _shown(request, distributor, view)


def _shown(request: HttpRequest, distributor: Distributor, view: statements.View) -> Context:
    figures, quarter = view.figures, view.figures.quarter
    issued = Statement.objects.filter(distributor=distributor, quarter=str(quarter))
    versions = list(issued.defer("figures").order_by("-revision"))
    is_latest = bool(versions) and versions[0] == view.issued
    recount = "recount" in request.GET
    dates = amounts.count_dates(quarter)
    return {
        "distributor": distributor,
        "query": choosing.query(distributor, quarter),
        "period": reports.period(quarter),
        "view": view,
        "figures": figures,
        "tone": "good" if is_latest else "plain" if view.issued else "wary",
        "versions": versions,
        "is_latest": is_latest,
        "is_replaced": bool(view.issued) and not is_latest,
        "recount": recount,
        "drift": is_latest
        and statements.drift(distributor, quarter, recount=recount, now=clock.now()),
        "charts": choosing.drawn(document.shares_chart(figures)),
        "count_dates": dates,
        "to_come": dates[len(figures.count_dates) :],
        "missed": [
            (audience, [one for one in figures.lines if one.audience is audience])
            for audience in MEASURED
        ],
        "terms": [document.explained(one) for one in figures.terms],
    }


class IssueForm(DistributorForm):
    quarter = inputs.ParsedField(Quarter.parse, help_text="Such as 2026Q2.")


class ReviseForm(ActionForm):
    reason = inputs.prose("Reason")
    recount = forms.BooleanField(
        label="Count each supplier's points again",
        required=False,
        help_text="Otherwise the counts stay as they were frozen.",
    )


class SettleForm(ActionForm):
    reason = inputs.prose("How it was settled, and why")


def _issue(request: HttpRequest, _: None, values: dict[str, Any]) -> Done:
    statement = usecases.issue(**values, actor=actor(request), now=clock.now())
    return Done(f"Issued the statement for {statement.quarter}.", markup.url_of(statement))


def _revise(request: HttpRequest, old: Statement, values: dict[str, Any]) -> Done:
    new = usecases.revise(
        old.distributor, Quarter.parse(old.quarter), **values, actor=actor(request), now=clock.now()
    )
    return Done(f"Issued revision {new.revision}.", markup.url_of(new))


def _settle(request: HttpRequest, statement: Statement, values: dict[str, Any]) -> Done:
    quarter = Quarter.parse(statement.quarter)
    settlement = usecases.settle(
        statement.distributor, quarter, **values, actor=actor(request), now=clock.now()
    )
    return Done(f"Recorded the {settlement}.", markup.url_of(settlement.statement))


@admin.register(Statement)
class StatementAdmin(ReadOnlyAdmin):
    list_display = ["quarter", "revision", "suppliers", "bscco", "issued", "reason", "distributor"]
    list_select_related = ["distributor"]
    ordering = ["-quarter", "-revision", "-id"]
    when_empty = "No statement has been issued."
    page_template = _TEMPLATE
    list_actions = [
        Action(
            "issue",
            "Issue a statement",
            "reporting.issue_statement",
            IssueForm,
            _issue,
            "This freezes the Quarter's amounts, counts and shares. Afterwards only a recorded"
            " revision changes them.",
        )
    ]
    record_actions = [
        Action(
            "revise",
            "Revise the statement",
            "reporting.revise_statement",
            ReviseForm,
            _revise,
            "The figures are worked out afresh. The old statement is kept, and the new one lists"
            " what differs.",
        ),
        Action(
            "settle",
            "Settle the unallocated amount",
            "reporting.settle_statement",
            SettleForm,
            _settle,
            "No supplier gained points, so BSCP501 4.5 names no payee. The amount is still owed.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Statement]:
        return super().get_queryset(request).defer("figures").order_by(*self.ordering)

    @admin.display(description="Owed to suppliers")
    def suppliers(self, statement: Statement) -> str:
        return pounds(statement.suppliers_gbp)

    @admin.display(description="Owed to BSCCo")
    def bscco(self, statement: Statement) -> str:
        return pounds(statement.bscco_gbp)

    def issued(self, statement: Statement) -> str:
        return markup.instant(statement.issued_at)

    def page_context(self, request: HttpRequest, record: Statement) -> Context:
        return _shown(request, record.distributor, statements.as_issued(record))
