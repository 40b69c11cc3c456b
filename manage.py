#!/usr/bin/env python
"""The same program as the `smrs` command."""

from smrs.site.cli import main

if __name__ == "__main__":
    main()
