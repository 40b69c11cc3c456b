from registration.sandbox import demo
from smrs.core import clock, installation
from smrs.site import setup
from smrs.site.management.commands import serve


class Command(serve.Command):
    help = "Fill an empty sandbox with an invented market, then serve it."
    needs_installation = False

    def prepare(self) -> list[str]:
        distributor = None if installation.find() else demo.DISTRIBUTOR
        setup.initialise(distributor, sandbox=True, now=clock.now())
        with self.progress() as progress:
            demo.fill(now=clock.now(), progress=progress)
        access = demo.grant_access(now=clock.now())
        notes = [f"Login:       {access.username}", f"Password:    {access.password}"]
        if access.key:
            notes += [f"API key:     {access.key} ({access.party})", f"Try MPAN:    {access.mpan}"]
        return [*notes, f"Roles:       {', '.join(demo.ROLE_LOGINS.values())} (same password)"]
