"""What the name of a column or attribute says about it."""

import re
from collections.abc import Sequence
from itertools import combinations

_SOURCES = {"source", "src", "origin", "orig", "sender", "ego", "quelle", "origen", "origine"}
_TARGETS = {"target", "tgt", "trg", "dst", "dest", "destination", "receiver", "recipient", "alter"}
_TARGETS |= {"ziel", "destino", "cible"}
# In order of trust: beside "source" and "target", "from" and "to" are likely to be dates.
_END_WORDS = (
    (_SOURCES, _TARGETS),
    ({"from", "von"}, {"to", "nach"}),
    (_SOURCES | {"from"}, _TARGETS | {"to"}),
)
_PAIRED_WORDS = {("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("u", "v"), ("one", "two")}
_NODE_WORDS = {"node", "vertex", "id", "name", "user", "person", "actor", "friend", "neighbor"}
_NODE_WORDS |= {"neighbour", "start", "end", "head", "tail", "parent", "child", "follower"}
_NODE_WORDS |= {"followee", "caller", "callee", "left", "right", "first", "second", "partner"}
_ID_NAME = re.compile(
    r"(.* )?ids?|id .*|edgeid|suid|no|nr|row|unnamed \d+|((edge|row|networkx) )?(index|idx|key)"
)
_TIME_WORDS = {"timestamp", "date", "datetime", "year", "epoch", "unixtime"}


def words(name: str) -> list[str]:
    """The words of 'FromNodeId', 'from_node_id' or 'FROM NODE ID', in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def weight_rank(name: str) -> int:
    """2 for a name that means weight, 1 for one that means value, and otherwise 0."""
    plain = " ".join(words(re.sub(r"[(\[].*", "", name[:200]))).removeprefix("edge ")
    return {"weight": 2, "weights": 2, "value": 1, "values": 1}.get(plain, 0)


def is_id(name: str) -> bool:
    """Whether the name is that of an identifier."""
    return name == "#" or _ID_NAME.fullmatch(" ".join(words(name))) is not None


def is_time(name: str) -> bool:
    """Whether the name is that of a moment in time."""
    return not _TIME_WORDS.isdisjoint(words(name)[-1:]) and "per" not in words(name)


def named_ends(names: Sequence[str], *, exact: bool = False) -> tuple[int, int] | None:
    """The columns called source and target or the like; unless `exact`, 'source_id' will do."""
    parts = [words(name) for name in names]
    for longest in (1,) if exact else (1, 4):
        for sides in _END_WORDS:
            source, target = (
                [n for n, own in enumerate(parts) if len(own) <= longest and side & set(own)]
                for side in sides
            )
            if source and target and source[0] != target[0]:
                return _best_named(source, parts), _best_named(target, parts)
    return None


def paired_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The first two columns with names like 'gene1' and 'gene2', or 'u' and 'v'."""
    parts = [words(name) for name in names[:20]]
    for (m, one), (n, other) in combinations(enumerate(parts), 2):
        if len(one) == len(other) and not is_time(names[m]):
            differing = [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]]
            if len(differing) == 1 and differing[0] in _PAIRED_WORDS:
                return m, n
            if len(differing) == 1 and differing[0][::-1] in _PAIRED_WORDS:
                return n, m
    return None


def names_nodes(name: str) -> bool:
    """Whether the name is one that people give to a column of nodes."""
    return not _NODE_WORDS.isdisjoint(words(name))


def _best_named(columns: list[int], parts: list[list[str]]) -> int:
    """Of 'source_country' and 'source_id', the one that identifies a node."""
    return min(columns, key=lambda n: ("id" not in parts[n], _NODE_WORDS.isdisjoint(parts[n])))
