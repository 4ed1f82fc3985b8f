"""The confidence of the pairs of realigned chains, for whatever part of them a net keeps."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from seedalign.aligner.results.blocks import Numbers
from seedalign.aligner.results.confidence import PairConfidence
from seedalign.chaining.chains import ChainSet


@dataclass(frozen=True, eq=False)
class Confidence:
    """`values[i]` has a byte for each pair of chain i, its probability × 255; or none, if that is unknown.

    If nothing is known, `values` is empty.
    """

    chains: ChainSet
    values: list[bytes]

    def take(self, rows: Numbers) -> "Confidence":
        return Confidence(self.chains.take(rows), self.values and [self.values[row] for row in rows.tolist()])

    def of_parts(self, parts: ChainSet, owners: Numbers) -> list[bytes]:
        """The same for `parts`, each of which has some of the pairs of chain `owners[i]`."""
        if not self.values:
            return []
        found = [b""] * len(parts)
        for owner, numbers in groupby(np.argsort(owners).tolist(), lambda number: int(owners[number])):
            known = PairConfidence(_blocks_of(self.chains, owner), self.values[owner])
            for number in numbers:
                found[number] = known.of_part(_blocks_of(parts, number))
        return found


def _blocks_of(chains: ChainSet, number: int) -> Numbers:
    return chains.blocks[chains.first_block[number] : chains.end_block[number]]
