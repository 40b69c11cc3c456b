"""The register: a point's timeline, the tables that hold it, and their only writer."""
