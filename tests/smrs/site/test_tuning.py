import pytest

from smrs.core.errors import Refused
from smrs.site import tuning
from tests import servers


@pytest.mark.parametrize(
    ("memory", "buffers"), [(256, "128MB"), (24576, "8192MB"), (1 << 20, "16384MB")]
)
def test_the_buffers_are_a_third_of_the_memory_within_limits(memory, buffers):
    assert tuning.settings(memory)["shared_buffers"] == buffers


@pytest.mark.parametrize(("limit", "is_less"), [("1073741824\n", True), ("max\n", False)])
def test_a_containers_limit_counts(monkeypatch, tmp_path, limit, is_less):
    monkeypatch.delenv(tuning.VARIABLE)
    monkeypatch.setattr(tuning, "_CONTAINER_LIMIT", tmp_path / "memory.max")
    (tmp_path / "memory.max").write_text(limit)

    assert (tuning.memory_mb() == 1024) is is_less


def test_a_size_that_is_no_number_is_refused(monkeypatch):
    monkeypatch.setenv(tuning.VARIABLE, "2GB")

    with pytest.raises(Refused, match="whole number of megabytes"):
        tuning.memory_mb()


def test_the_server_runs_with_them_and_keeps_fsync(postgres):
    with servers.administer(postgres) as server:
        shown = [
            server.execute(f"SHOW {name}").fetchone()[0] for name in ("shared_buffers", "fsync")
        ]

    assert shown == ["341MB", "on"]  # The tests give it 1,024.
