"""How a consensus time scales with N.

The moments in T are sums up to a cutoff k_c(N). For given parameters, their growth follows from

- `expansion`, the leading term of each summand, built on `series` and `growth`;
- `sums`, the growth of a sum over such a term;
- `cutoffs`, k_c as a formula in N, and `outcome`, which puts these together.

With free parameters, `cases` repeats that calculation for every sign that it may meet,
`feasibility` rules out the signs that cannot occur together, and `merging` joins the resulting
`cells` into regions. `classify` runs it all and returns a `table`, shown by `views` and
`page` in the words of `wording`, with the `notes` that a reader needs.
"""

from .classify import regimes
from .table import Regime, Regimes

__all__ = ["Regime", "Regimes", "regimes"]
