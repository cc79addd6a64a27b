"""`load_network`: any source in, one Network out."""

import csv
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from .assembly import assemble, largest_component_of, reversed_arcs
from .labels import NumberedLabels
from .listing import Listing, check_weights
from .network import Network


def load_network(
    source: Any,
    *,
    directed: bool | None = None,
    reverse: bool = False,
    largest_component: bool = False,
    weight_column: str | None = None,
) -> Network:
    """Read a network from a file, a built-in name, a networkx graph or a matrix."""
    network = source
    if not isinstance(source, Network):
        network = assemble(*_listing(source, weight_column or "weight"), directed)
    if reverse:
        network = reversed_arcs(network)
    return largest_component_of(network) if largest_component else network


def _listing(source: Any, weight: str) -> tuple[Listing, str]:
    import os

    import networkx as nx

    name, one_way = "networkx graph", None
    if isinstance(source, str) and source in ("lesmis", "karate"):
        name = source
        source = nx.les_miserables_graph() if name == "lesmis" else nx.karate_club_graph()
    if isinstance(source, nx.Graph):
        nodes, one_way = {str(node): n for n, node in enumerate(source)}, source.is_directed()
        rows = list(source.edges(data=weight, default=1))
    elif isinstance(source, str | os.PathLike):
        name, nodes = os.path.basename(source), {}
        with open(source) as file:
            lines = [line for line in file if line.strip() and line[0] not in "#%"]
        rows = list(csv.reader(lines)) if "," in lines[0] else [line.split() for line in lines]
        rows = rows[rows[0][0] == "source" :]
    else:
        m = coo_array(source)
        labels = NumberedLabels(m.shape[0])
        return Listing(labels, m.row, m.col, m.data.astype(float), is_matrix=True), "matrix"
    ends = np.array([[nodes.setdefault(str(end), len(nodes)) for end in row[:2]] for row in rows])
    weights = np.array([float(row[2]) if len(row) > 2 else 1.0 for row in rows])
    check_weights(weights, lambda row: f"in row {row + 1}")
    return Listing(tuple(nodes), ends[:, 0], ends[:, 1], weights, one_way), name
