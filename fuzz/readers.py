"""Fuzz the network readers: any bytes must give a sound Network or an InputError.

pip install atheris
mkdir -p /tmp/corpus && python fuzz/readers.py /tmp/corpus -max_total_time=180 -timeout=5
"""

import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["votertheory"]):
    from votertheory.common.errors import InputError
    from votertheory.networks import limits
    from votertheory.networks.assembly import assemble
    from votertheory.networks.readers.formats import read_content
    from votertheory.networks.readers.options import Options

SEEDS = [
    b"# from to w\n1 2 3\n2 '3 x' 1,5 # note\n#4 2 1\n",
    b"A B {'weight': 2, 'x': [1]}\nB C {'weight': np.float64(1)}\n",
    b"0 1 2 0 1\n1 0 0 0 0\n2 0 0 3 0\n0 0 3 0 0\n1 0 0 0 0\n",
    b"% bip posweighted\n% 2 2 2\n1 2 3 9\n2 2 1 9\n",
    b'*Network n\n*Vertices 3 1\n1 "a"\n*Arcs :1\n1 2 3\n*Edgeslist\n1 2 3\n*Matrix\n1 2\n',
    b'graph [ directed 1 node [ id 1 label "a" ] edge [ source 1 target 2 value 3 ] ]',
    b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 .5\n3 3 1\n",
    b"%%MatrixMarket matrix array integer general\n2 2\n0\n1\n2\n0\n",
    b'<graphml><key id="w" attr.name="weight"><default>2</default></key><graph edgedefault='
    b'"directed"><node id="n0"/><edge source="n0" target="b"><data key="w">1</data></edge>'
    b"</graph></graphml>",
    b'<gexf><graph><attributes class="edge"><attribute id="0" title="n"/></attributes><edge '
    b'source="a" target="b" weight="2"><attvalues><attvalue for="0" value="1"/></attvalues>'
    b"</edge></graph></gexf>",
]


def read_one(content: bytes) -> None:
    try:
        network = assemble(read_content(content, Options()), "fuzz", None)
    except InputError:
        return
    network.weights.check_format()
    assert len(set(network.labels)) == len(network.labels) == network.size
    assert network.weights.data.min() > 0 and network.total_weight < float("inf")
    assert network.directed or (network.weights != network.weights.T).nnz == 0


if __name__ == "__main__":
    samples = (Path(__file__).parents[1] / "tests" / "data").glob("*.csv")
    for number, seed in enumerate(SEEDS + [path.read_bytes() for path in samples]):
        Path(sys.argv[1], f"seed-{number}").write_bytes(seed)
    # Headers that claim millions of nodes are legal, but would take up all the time.
    limits.MAX_NODES = 10_000
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, read_one)
    atheris.Fuzz()
