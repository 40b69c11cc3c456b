import pytest
from django.test import Client


@pytest.fixture
def client_for(service):
    def make(party, *options):
        service.run("parties", "admit", party, *options)
        key = service.run("parties", "key", party, *options).out.removesuffix("\n")
        return Client(headers={"Authorization": f"Bearer {key}"})

    return make
