import secrets
from argparse import Namespace

from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from smrs.core import clock, commands, tables
from smrs.parties import queries
from smrs.site import accounts, roles
from smrs.site.logins import factors, lockout

_COLUMNS = ("username", "name", "email", "roles", "distributors", "active", "locked", "factor")


class Command(commands.Command):
    help = "Add and list staff, unlock a login, or reset a second factor."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        add = actions.add_parser("add", help="add someone, and print their first password")
        add.add_argument("username")
        add.add_argument("--name", required=True, help="their own name")
        add.add_argument("--email", default="", help="what single sign-on knows them by")
        access = add.add_mutually_exclusive_group(required=True)
        access.add_argument(
            "--role", action="append", choices=list(roles.MEANINGS), help="may be repeated"
        )
        access.add_argument("--superuser", action="store_true", help="may do everything")
        add.add_argument(
            "--distributor",
            action="append",
            type=commands.MPID,
            metavar="MPID",
            help="which they may see, if several are served; may be repeated",
        )
        add.add_argument("--no-password", action="store_true", help="for single sign-on alone")
        actions.add_parser("list", help="list everyone and their access, as CSV")
        actions.add_parser("unlock", help="end a lock-out").add_argument("username")
        reset = actions.add_parser("reset-factor", help="have them set up a new second factor")
        reset.add_argument("username")

    def run_add(self, args: Namespace) -> None:
        if args.superuser and args.distributor:
            raise commands.WrongUsage("A superuser has every distributor. Omit --distributor.")
        mpids = [] if args.superuser else args.distributor or [None]
        distributors = {queries.distributor(mpid) for mpid in mpids}
        password = "" if args.no_password else secrets.token_urlsafe(12)
        user = accounts.add(
            args.username,
            accounts.Details(args.name, args.email, args.role or (), distributors),
            password=password,
            is_superuser=args.superuser,
            by=commands.operator(),
            now=clock.now(),
        )
        self.say(f"Added {user}.")
        if password:
            self.say(f"Password: {password}")

    def run_list(self, args: Namespace) -> None:
        users = list(User.objects.order_by("username"))
        locked, enrolled = lockout.locked(one.username for one in users), factors.enrolled(users)

        def row(user: User) -> list[str]:
            words = accounts.described(user)
            if user.is_superuser:
                words |= {"Roles": "superuser", "Distributors": "all"}
            states = user.username in locked, user.pk in enrolled
            return [
                user.username,
                *(words[one] for one in ("Name", "Email", "Roles", "Distributors", "Active")),
                *("yes" if one else "no" for one in states),
            ]

        tables.write(self.out, _COLUMNS, map(row, users))

    def run_unlock(self, args: Namespace) -> None:
        accounts.unlock(accounts.named(args.username), by=commands.operator(), now=clock.now())
        self.say(f"Unlocked {args.username}.")

    def run_reset_factor(self, args: Namespace) -> None:
        user = accounts.named(args.username)
        accounts.reset_factor(user, by=commands.operator(), now=clock.now())
        self.say(f"{user} will set up a new second factor at their next login.")
