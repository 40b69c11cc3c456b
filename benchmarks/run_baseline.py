"""The baseline's counterpart of `smrs receive FILE`."""

import os
import sys
from pathlib import Path

import django

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "smrs.site.settings"
    django.setup()

    from benchmarks import baseline

    baseline.receive(Path(sys.argv[1]))
