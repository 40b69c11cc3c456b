"""The product's settings, cut off from any real installation on this machine."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

for name in [name for name in os.environ if name.startswith("SMRS_") and name != "SMRS_CACHE"]:
    del os.environ[name]
for name in ("DATABASE_URL", "REDIS_URL"):
    os.environ.pop(name, None)
os.environ["SMRS_HOME"] = tempfile.mkdtemp(prefix="smrs-test-")
os.environ["SMRS_DATABASE_MEMORY_MB"] = "1024"  # Several servers run at once.
atexit.register(shutil.rmtree, os.environ["SMRS_HOME"], ignore_errors=True)

from smrs.site.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

SHARED_DATA = os.environ.get("SHARED_DATA") or Path(__file__).resolve().parents[2] / "shared"
SHARED_DATA_REQUIRED = bool(os.environ.get("SHARED_DATA"))
