"""Amending as staff do, through the use cases."""

import io

from registration.amendments import usecases
from registration.amendments.corrections import Correction, Verb
from smrs.core import clock
from smrs.gateway.models import InboundFile
from smrs.register.models import Change
from tests import factories
from tests.factories import MPAN


def put(item, value, day=None, **more):
    return Correction(Verb.SET, item, day, str(value), **more)


def remove(item, day=None, **more):
    return Correction(Verb.REMOVE, item, day, **more)


def move(item, day, new_day, **more):
    return Correction(Verb.MOVE, item, day, new_day=new_day, **more)


class Staff:
    def __init__(self, service):
        self.service = service
        self.clerk = factories.StaffFactory(username="clerk")
        self.manager = factories.StaffFactory(username="manager")

    def grounds(self, **more):
        return usecases.Grounds(self.clerk, "Keyed wrongly", **more)

    def draft(self, *corrections, mpan=MPAN, **more):
        return usecases.draft(
            self.service.distributor, mpan, corrections, self.grounds(**more), now=clock.now()
        )

    def draft_undo(self, version=None, file=None):
        target = (
            InboundFile.objects.get(pk=file["id"])
            if file
            else Change.objects.get(point=MPAN, version=version)
        )
        return usecases.draft_undo(target, self.grounds(), now=clock.now())

    def attach(self, amendment, *suppliers):
        for supplier in suppliers or [""]:
            usecases.attach(
                amendment.pk,
                description="Their letter",
                agreement_of=supplier,
                stream=io.BytesIO(b"We agree."),
                name="letter.txt",
                user=self.clerk,
                now=clock.now(),
            )

    def propose(self, amendment, *suppliers):
        self.attach(amendment, *suppliers)
        return usecases.propose(amendment.pk, user=self.clerk, now=clock.now())

    def approve(self, amendment, user=None):
        return usecases.approve(
            amendment.pk, seen=amendment.digest, user=user or self.manager, now=clock.now()
        )

    def carry_out(self, amendment, *suppliers):
        applied = self.approve(self.propose(amendment, *suppliers))
        assert applied.status == "applied"
        return applied


def broken(amendment, mpan=MPAN):
    return {one["rule"] for one in amendment.points.get(mpan=mpan).findings["reasons"]}


def values(service, item, mpan=MPAN):
    return [(one.start, one.value) for one in service.timeline(mpan).values.get(item, ())]
