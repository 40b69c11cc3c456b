"""The foundations of the service: the site, the register's tables and the gateway."""
