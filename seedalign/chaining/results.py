"""What `seedalign.chain` returns. Chains and fills become objects only when they are asked for."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from seedalign._kernels.chaining import Records, chain_text
from seedalign.aligner.results.blocks import TARGET, Numbers
from seedalign.alignment import Strand
from seedalign.chaining.chains import ChainSet
from seedalign.chaining.confidence import Confidence
from seedalign.chaining.net import Net
from seedalign.chaining.synteny import TYPES
from seedalign.errors import OptionError
from seedalign.formats.output import Destination, open_output
from seedalign.formats.streams import CHUNK
from seedalign.pickling import Picklable
from seedalign.sequence import Sequences


@dataclass(frozen=True)
class Chain(Picklable):
    """Collinear gapless blocks. Coordinates are zero-based, half-open and on the forward strand.

    A block is (target start, query start, length). On strand "-", its first target base pairs with its last
    query base. `id` is the same in every file of one result.

    With `confidence=True`, `pair_confidence` has a byte for each pair, along the target: the probability that
    its bases belong together, times 255. It is empty otherwise, and for a chain that was not realigned.
    """

    id: int
    score: int
    target_name: str
    target_start: int
    target_end: int
    query_name: str
    query_start: int
    query_end: int
    strand: Strand
    blocks: tuple[tuple[int, int, int], ...] = field(repr=False)
    pair_confidence: bytes = field(default=b"", repr=False, compare=False)


@dataclass(frozen=True)
class Fill(Picklable):
    """The part of a chain that a net uses in one free stretch of the target. Coordinates are as in `Chain`.

    A fill of depth 1 lies in a gap of one of depth 0, and so on. `type` compares it with that one: the same
    record and strand (syn), the other strand (inv), or another record (nonSyn).
    """

    chain_id: int
    score: int
    target_name: str
    target_start: int
    target_end: int
    query_name: str
    query_start: int
    query_end: int
    strand: Strand
    aligned_bases: int
    depth: int
    type: Literal["top", "syn", "inv", "nonSyn"]


@dataclass(frozen=True, eq=False, repr=False)
class Chains(Picklable, Sequence[Chain]):
    """The chains of one file, by falling score."""

    target_names: Sequence[str]
    target_lengths: Numbers
    query_names: Sequence[str]
    query_lengths: Numbers
    # The fields of a ChainSet, which a pickle must not name.
    _arrays: dict[str, Numbers]
    _ids: Numbers
    _confidence: Sequence[bytes] = ()

    @overload
    def __getitem__(self, index: int) -> Chain: ...
    @overload
    def __getitem__(self, index: slice) -> list[Chain]: ...
    def __getitem__(self, index: int | slice) -> Chain | list[Chain]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        one = self._set.take([index])
        query, reverse = one.query_record[0], one.reverse[0]
        targets, queries, lengths = one.blocks[one.first_block[0] : one.end_block[0]].T
        queries = self.query_lengths[query] - queries - lengths if reverse else queries
        return Chain(
            id=int(self._ids[index]),
            score=int(one.score[0]),
            target_name=self.target_names[one.target_record[0]],
            target_start=int(one.target_start[0]),
            target_end=int(one.target_end[0]),
            query_name=self.query_names[query],
            query_start=int(queries.min()),
            query_end=int((queries + lengths).max()),
            strand="-" if reverse else "+",
            blocks=tuple(zip(targets.tolist(), queries.tolist(), lengths.tolist(), strict=True)),
            pair_confidence=self._confidence[index] if self._confidence else b"",
        )

    def __len__(self) -> int:
        return len(self._ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chains) and len(self) == len(other) and all(map(Chain.__eq__, self, other))

    def __repr__(self) -> str:
        return f"<{len(self):,} chains of {self.aligned_bases:,} aligned bases>"

    @property
    def aligned_bases(self) -> int:
        return int(self._aligned.sum())

    @property
    def n50(self) -> int:
        """Half of the aligned bases lie in chains that span at least this much of the target."""
        spans = self._set.target_end - self._set.target_start
        order = np.argsort(-spans)
        half = np.searchsorted(np.cumsum(self._aligned[order]), self.aligned_bases / 2)
        return int(spans[order[half]]) if len(self) else 0

    def lift(self, name: str, position: int) -> tuple[str, int, Strand] | None:
        """The query base that the best chain pairs with a target base, both counted from 0; None in a gap."""
        if name not in self._target_records:
            raise OptionError(f"the target has no record {name!r}")
        chains, (starts, ends) = self._set, self._target_spans
        around = (
            (chains.target_record == self._target_records[name]) & (starts <= position) & (position < ends)
        )
        for chain in np.flatnonzero(around):
            blocks = chains.blocks[chains.first_block[chain] : chains.end_block[chain]]
            target, query, length = blocks[bisect_right(blocks[:, TARGET], position) - 1].tolist()
            if position < target + length:
                record, partner = chains.query_record[chain], int(query + position - target)
                if chains.reverse[chain]:
                    return self.query_names[record], int(self.query_lengths[record]) - 1 - partner, "-"
                return self.query_names[record], partner, "+"
        return None

    def write(self, path: Destination) -> None:
        """In UCSC's chain format; ".gz" compresses."""
        records = (
            Records(self.target_names, self.target_lengths),
            Records(self.query_names, self.query_lengths),
        )
        with open_output(path) as file:
            for text in chain_text(self._set, self._ids, *records, CHUNK):
                file.write(text)

    @cached_property
    def _set(self) -> ChainSet:
        return ChainSet(**self._arrays)

    @cached_property
    def _aligned(self) -> Numbers:
        return self._set.aligned_bases()

    @cached_property
    def _target_records(self) -> dict[str, int]:
        return {name: record for record, name in enumerate(self.target_names)}

    @cached_property
    def _target_spans(self) -> tuple[Numbers, Numbers]:
        return self._set.target_start, self._set.target_end


@dataclass(frozen=True)
class Chaining(Picklable):
    """Two genomes' chains: `all` of them; those `over` which to lift, with no target base twice; and the
    `reciprocal` best, with no base of either twice. `summary` is the content of summary.json."""

    all: Chains
    over: Chains
    reciprocal: Chains
    summary: dict[str, Any] = field(repr=False, compare=False)
    # A row for each fill: its chain's index, and the numbers of a Fill.
    _fills: Numbers = field(repr=False, compare=False)

    def net(self) -> Iterator[Fill]:
        """The fills of the target's net, by position; so each comes just before those in its gaps."""
        chains = self.all._set
        for row in self._fills:
            chain, score, start, end, query_start, query_end, aligned, depth, kind = row.tolist()
            yield Fill(
                chain_id=chain + 1,
                score=score,
                target_name=self.all.target_names[chains.target_record[chain]],
                target_start=start,
                target_end=end,
                query_name=self.all.query_names[chains.query_record[chain]],
                query_start=query_start,
                query_end=query_end,
                strand="-" if chains.reverse[chain] else "+",
                aligned_bases=aligned,
                depth=depth,
                type=TYPES[kind],
            )


def named_chains(
    chains: ChainSet, owners: Numbers, target: Sequences, query: Sequences, confidence: Confidence
) -> Chains:
    """Each of `chains` is a part of the one at `owners[i]` among all chains."""
    names = (list(target.names), target.lengths, list(query.names), query.lengths)
    return Chains(*names, vars(chains), owners + 1, confidence.of_parts(chains, owners))


def fill_rows(net: Net, notes: NDArray[np.void]) -> Numbers:
    """What `Chaining.net` reads."""
    fills = net.fills
    ranges = fills["start"], fills["end"], notes["query_start"], notes["query_end"]
    return np.column_stack(
        (fills["chain"], notes["score"], *ranges, fills["aligned"], fills["depth"], notes["type"])
    )
