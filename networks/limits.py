"""The sizes past which input is refused, so that no file can exhaust the machine."""

from ..common.errors import InputError

MAX_BYTES = 2**30
MAX_NODES = 20_000_000
MAX_EDGES = 200_000_000
MAX_NESTING = 100


def check_nodes(count: int) -> None:
    """Refuse a node count before anything is allocated for it."""
    if count > MAX_NODES:
        raise InputError(f"{count:,} nodes are more than the limit of {MAX_NODES:,}.")


def check_edges(count: int) -> None:
    """Refuse an edge count before anything is allocated for it."""
    if count > MAX_EDGES:
        raise InputError(f"{count:,} edges are more than the limit of {MAX_EDGES:,}.")
