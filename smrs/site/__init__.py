"""The running installation: settings, URLs, the command, and the private PostgreSQL."""
