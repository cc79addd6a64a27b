"""GraphML. Nested graphs are flattened, and a key's default applies to edges that lack it."""

import re

from ...common.errors import InputError
from ..listing import Listing
from .builder import Builder
from .markup import Element, elements
from .options import Options

_ONE_WAY = {"directed": True, "true": True, "1": True}
_ONE_WAY |= {"undirected": False, "false": False, "0": False}


def read_graphml(text: str, options: Options, notes: list[str]) -> Listing:
    """The nodes and edges of the one graph in `text`."""
    notes.append("Read a GraphML file.")
    builder = Builder(options, notes)
    # A key of the type boolean has no name here, since its 0 and 1 are not weights.
    names: dict[str, str | None] = {}
    graphs = 0
    for element in elements(text, ("key", "node", "edge", "hyperedge", "graph")):
        given, around = element.attributes, element.parent.tag if element.parent else ""
        if element.tag == "key":
            key = given.get("id", "")
            name = None if given.get("attr.type") == "boolean" else given.get("attr.name", key)
            names[key] = name
            default = element.text_of("default")
            if name and default and given.get("for", "all") in ("edge", "all"):
                builder.defaults[name] = default
        elif around != "graph":
            graphs += (around, element.tag) == ("graphml", "graph")
        elif element.tag == "node":
            builder.node(given.get("id"), _label(element, names), element.line)
        elif element.tag == "edge":
            direction = given.get("directed") or element.inherited("edgedefault") or ""
            ends = given.get("source"), given.get("target")
            builder.edge(ends, _data(element, names), element.line, _ONE_WAY.get(direction.lower()))
        elif element.tag == "hyperedge":
            raise InputError(f"Line {element.line} has a hyperedge. Only pairs can be linked.")
    if graphs > 1:
        raise InputError(f"The file holds {graphs} graphs. Save one graph in each file.")
    return builder.listing()


def _data(element: Element, names: dict[str, str | None]) -> dict[str, str]:
    keyed = ((data.attributes.get("key", ""), data) for data in element.all("data"))
    values = {name: data.text for key, data in keyed if (name := names.get(key, key))}
    # Some programs write the weight as an XML attribute.
    if "weight" in element.attributes:
        values.setdefault("weight", element.attributes["weight"])
    return values


def _label(node: Element, names: dict[str, str | None]) -> str | None:
    """igraph and yEd make up the ids n0, n1, …, and keep the real name as data."""
    if not re.fullmatch(r"n\d+", node.attributes.get("id", "")):
        return None
    data = {name.lower(): value for name, value in _data(node, names).items()}
    return data.get("name") or data.get("label")
