"""Market Domain Data: releases, their loader, and the snapshot that rules ask."""
