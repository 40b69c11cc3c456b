"""Which fields an instruction may have, and of which JSON types. The rules judge their values."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from smrs.core.errors import printable
from smrs.register import items

MOST_IN_A_LIST = 500
LARGEST_NUMBER = 10**12 - 1  # As a flow's instruction number.


class Slot(NamedTuple):
    """`kind` is str or int, or for a list, list. A list holds strings unless `of` gives a shape."""

    help: str
    required: bool = False
    kind: type = str
    of: "Shape | None" = None
    is_date: bool = False
    choices: tuple[str, ...] = ()


Shape = Mapping[str, Slot]
Fault = tuple[str, str]  # The field, and what is wrong with it.

NUMBER = Slot("Your own number for the instruction. Default: its place.", kind=int)
IDENTIFYING = {"mpan": Slot("The point.", required=True), "number": NUMBER}


def day(help: str, *, required: bool = False) -> Slot:
    return Slot(help, required, is_date=True)


def of_item(item: items.Item, *, required: bool = False) -> Slot:
    is_date = item.format.kind == "date"
    return Slot(f"{item.label}: {item.format.description}.", required, is_date=is_date)


def of_items(*names: str) -> dict[str, Slot]:
    """Their columns in the register file."""
    shape = {}
    for item in map(items.ITEMS.__getitem__, names):
        shape[item.name] = of_item(item)
        if item.qualifier:
            shape[item.qualifier.name] = of_item(item.qualifier)
        if item.name in items.DATED:
            shape[f"{item.name}_from"] = day(f"The date of {item.name}, if not from_date.")
    return shape


def faults(shape: Shape, given: Mapping[str, Any], within: str = "") -> Iterator[Fault]:
    """Null stands for a field that is left out."""
    for name, value in given.items():
        slot = shape.get(name)
        if not slot:
            yield within + printable(name[:60]), "There is no such field."
        elif value is None:
            continue
        elif slot.kind is list:
            yield from _of_list(slot, value, within + name)
        elif cause := _cause(slot, value):
            yield within + name, cause
    for name, slot in shape.items():
        if slot.required and given.get(name) is None:
            yield within + name, "This field is required."


def _cause(slot: Slot, value: Any) -> str | None:
    if slot.kind is int:
        is_good = type(value) is int and 0 <= value <= LARGEST_NUMBER
        return None if is_good else "Give a whole number of up to 12 digits."
    if type(value) is not str:
        return "Give text, in quotes."
    if slot.choices and value not in slot.choices:
        return f"Give one of {', '.join(slot.choices)}."
    return None if value.strip() else "This field may not be blank."


def _of_list(slot: Slot, value: Any, place: str) -> Iterator[Fault]:
    least = int(slot.required)
    if type(value) is not list or not least <= len(value) <= MOST_IN_A_LIST:
        yield place, f"Give a list of {least} to {MOST_IN_A_LIST} entries."
        return
    for index, one in enumerate(value):
        if slot.of and type(one) is dict:
            yield from faults(slot.of, one, f"{place}.{index}.")
        elif cause := "Give an object." if slot.of else _cause(Slot(""), one):
            yield f"{place}.{index}", cause
