"""Two timelines of one point, and who on the DIP has a stake in them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from registration.channels import dip_format
from registration.channels.dip_format import Block, Site
from registration.context import Context
from smrs.gateway.dip import messages
from smrs.gateway.dip.messages import ENQUIRY_SERVICE, LDSO, Participant
from smrs.gateway.messages import Message
from smrs.register import items
from smrs.register.timeline import Dated, Era, Timeline


@dataclass
class Difference:
    before: Timeline
    before_day: date
    after: Timeline
    context: Context
    correlation: str | None

    @property
    def day(self) -> date:
        return self.context.sending_day

    @property
    def onlookers(self) -> list[Participant]:
        """The distributor may take its copy from the DIP, so it is always sent one (RMP-05)."""
        return [Participant(self.context.market.distributor, LDSO), ENQUIRY_SERVICE]

    def site(self, day: date) -> Site:
        return Site(self.after, day, is_sandbox=self.context.is_sandbox)

    def eras_from(self, day: date) -> list[Era]:
        return [era for era in self.after.eras if era.end > day and era.is_mhhs]

    def suppliers(self, day: date) -> list[Participant]:
        """Those with a day under MHHS from this one on."""
        supplies = (era.registration for era in self.eras_from(day))
        return [dip_format.supplier(one.supplier) for one in supplies if one]

    def everyone(self, day: date) -> list[Participant]:
        eras = self.eras_from(day)
        providers = (dip_format.provider_in(era, name) for era in eras for name in items.SERVICES)
        return [*self.suppliers(day), *filter(None, providers), *self.onlookers]

    def news(self, name: str) -> Iterator[tuple[date, Dated]]:
        """Each value that now holds where another did, with its first such day under MHHS.

        Days that have only just come under MHHS are no news: the appointments describe them.
        """
        old, new = (side.values.get(name, ()) for side in (self.before, self.after))
        if old == new:
            return
        seen = set()
        for day in sorted({era.start for side in (self.before, self.after) for era in side.eras}):
            was, now = self.before.era_on(day), self.after.era_on(day)
            dated = now.values.get(name) if now and now.is_mhhs else None
            if not (dated and dated.value and was and was.is_mhhs) or dated in seen:
                continue
            if was.value(name) != dated.value:
                seen.add(dated)
                yield day, dated

    def draft(
        self,
        interface: str,
        event: str,
        blocks: Block,
        to: Iterable[Participant],
        day: date,
        *,
        correlation: str | None = None,
        response: Block | None = None,
    ) -> Message:
        return messages.draft(
            interface,
            f"[{event}]",
            blocks,
            to=to,
            gsp_group=self.site(day).gsp_group,
            correlation=correlation or self.correlation,
            response=response,
        )
