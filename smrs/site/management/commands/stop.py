from argparse import Namespace

from smrs.core import commands
from smrs.site import environment


class Command(commands.Command):
    help = "Stop the private database."
    needs_installation = False

    def run(self, args: Namespace) -> None:
        server = environment.private_server()
        if not server:
            self.say("DATABASE_URL is set, so there is no private database to stop.")
        elif server.stop():
            self.say("Stopped the private database.")
        else:
            self.say("The private database was not running.")
