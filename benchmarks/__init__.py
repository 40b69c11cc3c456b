"""Speed, shown as a ratio to a plain baseline in the same run. `make bench` runs it."""
