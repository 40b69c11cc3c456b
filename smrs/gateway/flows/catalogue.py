"""Every flow that the codec knows, by the reference and version in a file's header."""

from smrs.gateway.flows import agent_layouts, supplier_layouts
from smrs.gateway.flows.layout import Flow

FLOWS = {
    flow.name + flow.version: flow
    for module in (agent_layouts, supplier_layouts)
    for name, flow in vars(module).items()
    if isinstance(flow, Flow) and name == flow.name
}
BY_NAME = {flow.name: flow for flow in FLOWS.values()}
