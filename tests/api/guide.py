"""Running the examples in docs/api.md, with real curl."""

import json
import os
import re
import subprocess
from pathlib import Path

GUIDE = Path(__file__).parents[2] / "docs" / "api.md"
_STRICT = r"""
set -euo pipefail
curl() {
    command curl -q --noproxy '*' --silent --show-error --fail-with-body --max-time 120 \
        --write-out '\n%{stderr}%{http_code}\n' "$@"
    echo
}
"""


def follow(folder, **variables):
    """As a supplier's engineer would, in one shell."""
    script = "".join(re.findall(r"(?ms)^```sh\n(.*?)^```", GUIDE.read_text()))
    run = subprocess.run(
        ["bash", "-c", _STRICT + script],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert run.stderr.split() == ["200"] * script.count("curl "), run.stdout[-1000:] + run.stderr
    me, point, *_ = map(json.loads, filter(None, run.stdout.splitlines()[:4]))
    assert (point["mpan"], point["supplier"]) == (variables["MPAN"], me["mpid"])
    assert variables["MPAN"] in (folder / "portfolio.csv").read_text()
    assert (folder / "flow.txt").read_text().startswith("ZHV|")
    assert '{"differences": [\n]' in run.stdout
