"""The service desk: outages, queries and incidents, contacts, readiness and restore tests."""
