"""Proving who a member of staff is: passwords, lock-out, a second factor and OpenID Connect."""
