"""The web forms: pages rendered on the server, which work without scripts too."""
