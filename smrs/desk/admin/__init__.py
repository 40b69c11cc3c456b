"""The service desk's pages. Importing each module registers its own."""
