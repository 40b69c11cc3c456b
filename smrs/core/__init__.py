"""What every other app uses: the clock, the calendar, MPANs, tables and settings."""
