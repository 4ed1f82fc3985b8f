"""Nets, by the rules of UCSC's chainNet, and the chains that are left of them.

Chains are laid on one genome, best first, and each keeps only what lies in stretches that are still free:

    chain 1   ======-----------======--======
    chain 2      ========--=======
    net       ======-----------======--======      a fill at the top
                    =====--====                    a fill in its gap
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from seedalign._kernels import chaining as kernel
from seedalign.aligner.results.blocks import LENGTH, QUERY, TARGET, Numbers
from seedalign.chaining.chains import ChainSet
from seedalign.parallel import map_threads

# chainNet's, at the scale of HOXD-70.
NET_MIN_SCORE = 2000

# See sa_fill in csrc/chaining/net.h.
FILL = np.dtype(
    [
        (name, "<i8")
        for name in ("chain", "first_block", "end_block", "head", "tail", "start", "end", "aligned")
    ]
    + [("score", "<f8"), ("depth", "<i8"), ("gap", "<i8")]
)


@dataclass(frozen=True, eq=False)
class Net:
    """The fills are ordered by record and position, so each comes just before those that are nested in it."""

    chains: ChainSet
    fills: NDArray[np.void]
    on_query: bool = False

    @classmethod
    def of(
        cls, chains: ChainSet, *, min_score: float, query_lengths: Numbers | None = None, threads: int = 1
    ) -> "Net":
        """The target's net of chains that come best first; or the query's, if its lengths are given."""
        records = chains.target_record if query_lengths is None else chains.query_record
        order = np.argsort(records, kind="stable")
        order = order[chains.score[order] >= min_score]
        ordered = chains.take(order)
        parts = map_threads(
            lambda span: kernel.net(ordered, span.start, span.stop, query_lengths, min_score).view(FILL)[
                :, 0
            ],
            ordered.tasks(records[order]),
            threads,
        )
        fills = np.concatenate([np.empty(0, FILL), *parts])
        fills["chain"] = order[fills["chain"]]
        return cls(chains, fills, query_lengths is not None)

    def __len__(self) -> int:
        return len(self.fills)

    def column(self, name: str) -> Numbers:
        return self.fills[name].view(np.int64)

    def take(self, which: Numbers | NDArray[np.bool_] | slice) -> "Net":
        return replace(self, fills=self.fills[which])

    def parents(self) -> Numbers:
        """The fill that each is nested in, or -1: the last one before it that is one level up."""
        keys = self.column("depth") * len(self) + np.arange(len(self))
        order = np.argsort(keys)
        return np.where(keys < len(self), -1, order[np.searchsorted(keys[order], keys - len(self)) - 1])

    def without(self, dropped: NDArray[np.bool_]) -> "Net":
        """Those fills go, and all that is nested in them."""
        parents = self.parents()
        # Each round looks twice as many levels up.
        while (nested := parents >= 0).any():
            dropped = dropped | (nested & dropped[parents])
            parents = np.where(nested, parents[parents], -1)
        return self.take(~dropped)

    def untrimmed(self) -> ChainSet:
        """A chain for each fill, whose end blocks may reach past it."""
        owners = self.chains.take(self.column("chain"))
        return replace(owners, first_block=self.column("first_block"), end_block=self.column("end_block"))

    def pieces(self) -> ChainSet:
        """A chain for each fill, with blocks of its own and its whole chain's score."""
        pieces, head = self.untrimmed().compact(), self.column("head")
        pieces.blocks[pieces.first_block, TARGET] += head
        pieces.blocks[pieces.first_block, QUERY] += head
        pieces.blocks[pieces.first_block, LENGTH] -= head
        pieces.blocks[pieces.end_block - 1, LENGTH] -= self.column("tail")
        return pieces

    def subset(self) -> tuple[ChainSet, Numbers]:
        """What the net keeps of each chain, best first, and which chains those were.

        As with netChainSubset and chainStitchId, a fill scores its share of the chain's span.
        """
        net = self.take(np.lexsort((self.column("head"), self.column("first_block"), self.column("chain"))))
        owners, chains = net.column("chain"), self.chains
        spans = (
            chains.query_end - chains.query_start
            if self.on_query
            else chains.target_end - chains.target_start
        )
        scores = np.rint(chains.score[owners] * ((net.column("end") - net.column("start")) / spans[owners]))
        kept = replace(net.pieces(), score=scores).stitched(owners)
        order = np.argsort(-kept.score, kind="stable")
        return kept.take(order), np.unique(owners)[order]
