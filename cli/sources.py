"""From the network options to a network or a degree law."""

from dataclasses import asdict
from typing import Any

from ..common.errors import InputError
from .options import NetworkOptions
from .output import note

_OF_A_LAW = ("size", "kmin", "kmax")
_OF_EITHER = ("network", "degrees", "seed")


def source_of(options: NetworkOptions) -> Any:
    """Read the file, and tell the user of every choice made in reading it."""
    given = {name: v for name, v in asdict(options).items() if v is not None and v is not False}
    if (options.network is None) == (options.degrees is None):
        raise InputError(
            "Give one network: a file, lesmis or karate, or else --degrees P(k) with --size N."
        )
    of_law = {name: given[name] for name in _OF_A_LAW if name in given}
    of_file = {name: v for name, v in given.items() if name not in _OF_A_LAW + _OF_EITHER}
    stray, owner = (of_file, "a file") if options.network is None else (of_law, "--degrees")
    for name in stray:
        raise InputError(f"--{name.replace('_', '-')} goes with {owner}. Leave it out here.")

    if options.degrees is not None:
        if options.size is None:
            raise InputError("--degrees needs --size, the number of nodes.")
        from ..numerics import DegreeLaw

        return DegreeLaw(options.degrees, **of_law)

    from ..networks import load_network

    if of_file.pop("undirected", False):
        if options.directed:
            raise InputError("Give --directed or --undirected, not both.")
        of_file["directed"] = False
    network = load_network(options.network, **of_file)
    for choice in network.notes:
        note(choice)
    return network
