import io

import pytest

from smrs.gateway import blobs

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("ends", [["\n"], ["\r\n"], ["\r"], ["\n", "\n", "\r", "\r\n"]])
def test_any_line_can_be_the_first_whatever_the_line_ends(monkeypatch, encoding, ends):
    monkeypatch.setattr(blobs, "CHUNK_SIZE", 23)
    lines = [f"é {number}" for number in range(1, 21)]
    content = "".join(line + ends[at % len(ends)] for at, line in enumerate(lines))
    blob = blobs.save(io.BytesIO(content.encode(encoding))).blob

    for first in range(1, 23):
        assert [one[:-1] for one in blobs.lines(blob.pk, first)] == lines[first - 1 :]
