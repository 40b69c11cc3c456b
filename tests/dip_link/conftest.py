import shutil

import pytest

from registration.sandbox import dip_certificates, dip_server
from smrs.gateway.dip import gaps
from tests import factories
from tests.dip_link import link


@pytest.fixture
def points(service, monkeypatch):
    """Three points, with `link.Channel` in place of the MHHS interfaces."""
    link.stand_in(monkeypatch)
    service.import_rows(*(factories.row(number) for number in (1, 2, 3)))
    return service


@pytest.fixture
def items(monkeypatch):
    """What the register holds for gaps, by MPAN. `items["asked"]` lists each request."""
    held = {"asked": []}

    def source(distributor, mpans):
        held["asked"].append(sorted(mpans))
        return {mpan: held.get(mpan, {}) for mpan in mpans}

    monkeypatch.setattr(gaps, "SOURCES", [source])
    return held


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    dip_certificates.make(folder)
    return folder


@pytest.fixture
def dip(db, certificates, tmp_path):
    """The sandbox DIP, over mutual TLS."""
    with dip_server.connected(shutil.copytree(certificates, tmp_path / "dip")) as served:
        yield served
