"""Every flow that the codec knows, by the reference and version in a file's header."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from smrs.gateway.flows import agent_layouts, receipt_layouts, supplier_layouts
from smrs.gateway.flows.layout import Flow

_EVERYDAY = [
    flow
    for module in (agent_layouts, receipt_layouts, supplier_layouts)
    for name, flow in vars(module).items()
    if isinstance(flow, Flow) and name == flow.name
]


class _Flows(Mapping[str, Flow]):
    """MDD's layouts are large and seldom needed, so they are built only when looked for."""

    def __init__(self, key: Callable[[Flow], str]) -> None:
        self._key = key
        self._everyday = {key(flow): flow for flow in _EVERYDAY}

    @cached_property
    def _all(self) -> dict[str, Flow]:
        from smrs.gateway.flows import mdd_layouts

        return self._everyday | {self._key(flow): flow for flow in mdd_layouts.FLOWS}

    def __getitem__(self, key: str) -> Flow:
        return self._everyday.get(key) or self._all[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)


FLOWS: Mapping[str, Flow] = _Flows(lambda flow: flow.name + flow.version)
BY_NAME: Mapping[str, Flow] = _Flows(lambda flow: flow.name)  # The latest version of each.
