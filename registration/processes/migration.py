"""The distributor moves a point into MHHS, or back, by date (A45)."""

from datetime import date

from registration import edits
from registration.instructions import Action, Migration
from registration.mhhs import modes, proposals, site
from registration.notices import amendments
from registration.processes.base import BaseFacts
from registration.processes.distributor import CAUSES
from smrs.gateway.messages import Message
from smrs.register import items
from smrs.register.timeline import Dated, Proposal, Timeline

ITEMS = (*items.MHHS_SITE, *items.SERVICES, "smdr")


class Facts(BaseFacts):
    """`voided` has the agents and settlement data that are dated from the day on."""

    instruction: Migration

    def work_out(self) -> None:
        sent, before = self.instruction, self.before
        self.is_reverse = sent.action is Action.REVERSE_MIGRATE
        self.effective_date = day = sent.from_date or self.context.today
        self.reason = CAUSES[sent.action]["migration"]
        self.given = {name: one.value for name, one in sent.values.items() if one.value}
        self.supply = next((r for r in before.secured if r.covers(day)), None) if before else None
        self.voided: list[tuple[str, date]] = []
        if not before or day < before.eras[0].start:
            return
        self.voided = [
            (name, one.start)
            for name in modes.OF_A_MODE
            for one in before.values.get(name, ())
            if one.value and not one.carried and one.start >= day
            if all(one.start not in period for period in before.mhhs)
        ]
        if self.is_reverse:
            self.after = modes.set_mode(before, items.LEGACY, day, self.change_id)
        else:
            self.after = self._migrated(before, day)

    def _migrated(self, point: Timeline, day: date) -> Timeline:
        data = {
            name: Dated(day, self.given[name], set_by=self.change_id)
            for name in items.MHHS_SITE
            if name in self.given
        }
        point = modes.set_mode(edits.set_values(point, data), items.MHHS, day, self.change_id)
        segment, era, supply = site.segment(point, day), point.era_on(day), self.supply
        named = dict(self.given)
        if "smdr" in named and era:
            named.setdefault("data_service", era.value("data_service"))
        for service in items.SERVICES:
            if supply and (provider := named.get(service)):
                kind, smdr = site.TYPES[service][segment], named.get("smdr")
                terms = Proposal(0, service, provider, kind, day, "", supply.supplier, supply.start)
                terms = terms._replace(smdr=smdr if service == "data_service" else None)
                point = proposals.appoint(point, supply, terms, self.change_id)
        return point

    def more_messages(self, before: Timeline, after: Timeline) -> list[Message]:
        """No flow says that a legacy record has come back, so its supplier gets a refresh."""
        return amendments.refreshes(before, after, self.context, {}) if self.is_reverse else []
