"""Reading a back office page as a person does."""

import uuid
from html.parser import HTMLParser

from django.urls import reverse
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

_UNCLOSED = {"br", "hr", "img", "input", "link", "meta"}
_BLOCKS = {"br", "dd", "div", "dt", "h2", "h3", "li", "p", "td", "th"}


def url(name, *args):
    return reverse(f"admin:{name}", args=args)


class Element:
    def __init__(self, tag="", attributes=()):
        self.tag, self.attributes, self.children = tag, dict(attributes), []

    def all(self, tag=None):
        for child in self.children:
            if isinstance(child, Element):
                if tag in (None, child.tag):
                    yield child
                yield from child.all(tag)

    def part(self, name):
        """The element with this id, or None."""
        return next((one for one in self.all() if one.attributes.get("id") == name), None)

    @property
    def text(self):
        return " ".join(self._text().split())

    @property
    def rows(self):
        """The text of each cell, in each row of a table's body."""
        rows = (row for body in self.all("tbody") for row in body.all("tr"))
        return [[cell.text for cell in row.all() if cell.tag in ("td", "th")] for row in rows]

    @property
    def links(self):
        return {link.text: link.attributes.get("href") for link in self.all("a")}

    def _text(self):
        text = "".join(one if isinstance(one, str) else one._text() for one in self.children)
        return f" {text} " if self.tag in _BLOCKS else text


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element()]

    def handle_starttag(self, tag, attrs):
        self.open[-1].children.append(element := Element(tag, attrs))
        if tag not in _UNCLOSED:
            self.open.append(element)

    def handle_endtag(self, tag):
        if any(one.tag == tag for one in self.open):
            while self.open.pop().tag != tag:
                pass

    def handle_data(self, data):
        self.open[-1].children.append(data)


def parse(response):
    assert response.status_code == 200
    parser = _Parser()
    parser.feed(response.content.decode())
    return parser.open[0]


class Reader:
    """Someone logged in to the back office, with the second factor that a live one asks for."""

    def __init__(self, client, user):
        self.client, self.user = client, user
        client.force_login(user)
        session = client.session
        device, _ = TOTPDevice.objects.get_or_create(user=user)
        session[DEVICE_ID_SESSION_KEY] = device.persistent_id
        session.save()

    def follow(self, address, **parameters):
        return parse(self.client.get(address, parameters or None))

    def open(self, name, *args, **parameters):
        return self.follow(url(name, *args), **parameters)

    def listed(self, model, **parameters):
        table = self.open(f"{model}_changelist", **parameters).part("result_list")
        return table.rows if table else []

    def post(self, name, *args, data=None):
        return self.client.post(url(name, *args), data or {})

    def act(self, name, /, *args, **values):
        """Sends an action's form."""
        return self.post(name, *args, data={"token": uuid.uuid4(), **values})
