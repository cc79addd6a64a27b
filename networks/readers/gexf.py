"""GEXF, the format of Gephi. It leaves out a weight of 1, and `mutual` means both ways."""

from ...common.errors import InputError
from ..listing import Listing, quoted
from .builder import Builder
from .markup import Element, elements
from .names import weight_rank
from .options import Options

_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}


def read_gexf(text: str, options: Options, notes: list[str]) -> Listing:
    """The nodes and edges, with every moment of a dynamic graph taken together."""
    notes.append("Read a GEXF file.")
    builder = Builder(options, notes)
    titles: dict[str, str | None] = {}
    for element in elements(text, ("attribute", "node", "edge", "graph")):
        given = element.attributes
        if element.tag == "attribute" and element.inherited("class") == "edge":
            key = given.get("id", "")
            title = titles[key] = (
                None if given.get("type") == "boolean" else given.get("title", key)
            )
            if title and (default := element.text_of("default")):
                builder.defaults[title] = default
        elif element.tag == "node":
            builder.node(given.get("id"), given.get("label"), element.line)
        elif element.tag == "edge":
            values = _values(element, titles, options)
            if "weight" in given:
                builder.defaults.setdefault("weight", "1")
                if not any(weight_rank(title) == 2 for title in values):
                    values["weight"] = given["weight"]
            kind = given.get("type") or element.inherited("defaultedgetype") or ""
            ends = given.get("source"), given.get("target")
            builder.edge(ends, values, element.line, _ONE_WAY.get(kind.lower()))
        elif element.tag == "graph" and given.get("mode") == "dynamic":
            notes.append("Ignored the times of this dynamic graph: every edge is always there.")
    return builder.listing()


def _values(edge: Element, titles: dict[str, str | None], options: Options) -> dict[str, str]:
    values: dict[str, str] = {}
    for entry in (entry for group in edge.all("attvalues") for entry in group.all("attvalue")):
        key = entry.attributes.get("for") or entry.attributes.get("id", "")
        title, value = titles.get(key, key), entry.attributes.get("value", "")
        if title is None:
            continue
        title = "weight" if title.lower() == "weight" else title
        may_be_weight = options.weight_column in (None, title)
        if values.setdefault(title, value) != value and may_be_weight:
            raise InputError(
                f"The edge on line {edge.line} has several values of {quoted(title)} over time. "
                "Export one moment, or choose fixed weights with --weight-column NAME (or none)."
            )
    return values
