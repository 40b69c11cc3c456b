"""Files that staff upload: each is stored, tried in a dry run, and applied once confirmed."""
