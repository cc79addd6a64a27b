"""What is assumed about who is linked to whom, and with what weight."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from .moments import average_over_q, factored, moment, split, swapped, terms
from .process import Process, k_i, k_j, s_i, s_j, w_ij, w_ji
from .symbols import Avg, NeighbourAvg, P, g, g_s, k, q, s


class Mixing(ABC):
    """Nodes of one degree are alike. k is the degree of a node, and q that of its neighbour."""

    edge_weight: Expr
    neighbour_law: Expr

    @abstractmethod
    def over_neighbours(self, expr: Expr) -> Expr:
        """Σ_q P(q|k) expr."""

    @property
    @abstractmethod
    def strength(self) -> Expr:
        """The mean strength of class k."""

    def pair_rate(self, process: Process) -> Expr:
        """c(k, q), the rate at which a node of degree k copies one neighbour of degree q."""
        rate = process.rate.replace(Avg, lambda term: moment(term.xreplace({s(k): self.strength})))
        weights = {w_ij: self.edge_weight, w_ji: self.edge_weight}
        ends = {k_i: k, k_j: q, s_i: self.strength, s_j: swapped(self.strength)}
        return factored(rate.xreplace(weights | ends))

    @property
    def strength_in_full(self) -> Expr:
        return self.strength


@dataclass(frozen=True)
class Uncorrelated(Mixing):
    """Edge ends pair up at random, and an edge weighs g_s(k) g_s(q)."""

    edge_weight = g_s(k) * g_s(q)
    neighbour_law = q * P(q) / Avg(k)

    def over_neighbours(self, expr: Expr) -> Expr:
        return average_over_q(self.neighbour_law / P(q) * expr)

    @property
    def strength(self) -> Expr:
        return k * self.over_neighbours(self.edge_weight)


@dataclass(frozen=True)
class Correlated(Mixing):
    """Any P(q|k), and any symmetric weight g(k, q)."""

    edge_weight = g(k, q)
    neighbour_law = P(q, k)

    def over_neighbours(self, expr: Expr) -> Expr:
        parts = (split(term, q) for term in terms(expr))
        total = sp.Add(*(outside * NeighbourAvg(inside) for outside, inside in parts))
        return total.xreplace({NeighbourAvg(self.edge_weight): self.strength / k})

    @property
    def strength(self) -> Expr:
        return s(k)

    @property
    def strength_in_full(self) -> Expr:
        return k * NeighbourAvg(self.edge_weight)
