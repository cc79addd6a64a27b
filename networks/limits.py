"""The sizes past which input is refused, so that no file can exhaust the machine."""

from ..common.errors import InputError

MAX_BYTES = 2**30
# A file that was packed more than a hundredfold is nearly all repetition, and gets less room.
MAX_PACKING = 100
MAX_TIGHTLY_PACKED_BYTES = 2**27
MAX_NODES = 20_000_000
MAX_EDGES = 200_000_000
MAX_NESTING = 100
MAX_LINE_LENGTH = 2**22


def check_nodes(count: int) -> None:
    """Refuse a node count before anything is allocated for it."""
    if count > MAX_NODES:
        raise InputError(f"{count:,} nodes are more than the limit of {MAX_NODES:,}.")


def check_edges(count: int) -> None:
    """Refuse an edge count before anything is allocated for it."""
    if count > MAX_EDGES:
        raise InputError(f"{count:,} edges are more than the limit of {MAX_EDGES:,}.")


def check_nesting(depth: int, line: int) -> None:
    """Refuse brackets or elements that go deeper than any network needs."""
    if depth > MAX_NESTING:
        raise InputError(f"Line {line} is nested deeper than the limit of {MAX_NESTING} levels.")


def check_unpacked(size: int, packed: int) -> None:
    """Refuse a file of `packed` bytes that has unpacked to `size` so far."""
    if size > MAX_BYTES:
        raise InputError(f"The content is larger than the limit of {MAX_BYTES >> 20:,} MiB.")
    if size > max(MAX_TIGHTLY_PACKED_BYTES, MAX_PACKING * packed):
        raise InputError(
            f"The file unpacks to more than {MAX_TIGHTLY_PACKED_BYTES >> 20} MiB, the limit for "
            f"one that is packed over {MAX_PACKING}-fold. If you trust it, unpack it first."
        )
