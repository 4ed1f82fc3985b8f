"""Scores of chains: their columns by the matrix, less the costs of their gaps."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from seedalign._kernels.chaining import Scorer
from seedalign.aligner.results.blocks import Numbers
from seedalign.chaining.chains import ChainSet
from seedalign.gap_costs import GapCosts
from seedalign.parallel import map_threads
from seedalign.scoring import Scoring
from seedalign.sequence import Sequences

# For each block that is being linked: the arrays of link.c and predecessors.c. Netting takes less.
_WORKING_BYTES = 210


@dataclass(frozen=True, eq=False)
class Tallies:
    """For each chain: its score, its matches of A, C, G and T, and its columns that neither side masks."""

    score: Numbers
    matches: Numbers
    unmasked: Numbers


class ChainScorer:
    """Two genomes, and how chains between them score. Case is ignored, and a column with N scores 0."""

    def __init__(
        self,
        target: Sequences,
        query: Sequences,
        scoring: Scoring,
        gap_costs: GapCosts,
        *,
        threads: int = 1,
        memory: int = 4 << 30,
    ) -> None:
        self.target, self.query = target, query
        self.scoring, self.gap_costs = scoring, gap_costs
        self.scale = scoring.scale
        self.threads, self._memory = threads, memory
        self.kernel = Scorer(target, query, scoring.matrix, _gap_rows(gap_costs))

    def tallies(self, chains: ChainSet) -> Tallies:
        self.check(chains)
        # By position, since the letters may be on disk.
        order = np.lexsort((chains.target_start, chains.target_record))
        ordered = chains.take(order)
        rows = np.empty((len(chains), 6), np.int64)
        map_threads(
            lambda span: self.kernel.tally(ordered, span.start, span.stop, rows),
            ordered.tasks(),
            self.threads,
        )
        rows[order] = rows.copy()
        return Tallies(rows[:, 0], rows[:, 1:5], rows[:, 5])

    def rescored(self, chains: ChainSet) -> ChainSet:
        return replace(chains, score=self.tallies(chains).score)

    def threads_for(self, chains: ChainSet) -> int:
        """As many as can link or net a record each, the largest too, in a quarter of the memory."""
        blocks = np.sort(np.bincount(chains.target_record, chains.block_counts))[::-1]
        fitting = int(np.searchsorted(np.cumsum(blocks) * _WORKING_BYTES, self._memory / 4))
        return self.threads if fitting == len(blocks) else max(1, min(self.threads, fitting))

    def holds(self, chains: ChainSet) -> NDArray[np.bool_]:
        """Whether each chain lies within the parts of its records that were read."""
        targets, queries = chains.target_record, chains.query_record
        lengths = self.query.lengths[queries]
        start = np.where(chains.reverse, lengths - chains.query_end, chains.query_start)
        end = np.where(chains.reverse, lengths - chains.query_start, chains.query_end)
        return (
            (chains.target_start >= self.target.starts[targets])
            & (chains.target_end <= self.target.ends[targets])
            & (start >= self.query.starts[queries])
            & (end <= self.query.ends[queries])
        )

    def check(self, chains: ChainSet) -> None:
        """The kernels trust their input, so a fault upstream must stop here."""
        if (chains.block_counts < 1).any() or not self.holds(chains).all():
            raise ValueError("a chain is empty, or lies outside the sequences")


def _gap_rows(costs: GapCosts) -> NDArray[np.float64]:
    """The table, with the lower bounds that csrc/chaining/gap_costs.h describes."""
    lengths = np.array(costs.lengths, np.float64)
    kinds = np.array([costs.query_gap, costs.target_gap, costs.both_gap], np.float64)
    least = kinds.min(axis=0)
    far_slope = (np.diff(kinds) / np.diff(lengths))[:, -1].min()
    slopes = np.append(np.diff(least) / np.diff(lengths), far_slope)
    intercepts = np.minimum.accumulate((least - far_slope * lengths)[::-1])[::-1]
    return np.column_stack((lengths, *kinds, least, slopes, np.append(intercepts[1:], intercepts[-1])))
