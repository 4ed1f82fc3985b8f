"""How each fill of a target's net stands to the fill around it, by the rules of UCSC's netSyntenic."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from seedalign._kernels.chaining import count_duplicates
from seedalign.aligner.results.blocks import LENGTH, QUERY, Numbers
from seedalign.chaining.net import Net
from seedalign.parallel import map_threads

TYPES: Final = ("top", "syn", "inv", "nonSyn")
TOP, SYNTENIC, INVERTED, NOT_SYNTENIC = range(len(TYPES))

# See sa_fill_note in csrc/chaining/lines.h. Query positions are on the forward strand. The overlap and the
# distance are from the query range of the enclosing gap, and mean something for syn and inv alone.
_QUERY_FIELDS = ("query_start", "query_end", "query_overlap", "query_distance", "query_duplicates")
NOTE = np.dtype([(name, "<i8") for name in ("parent", "score", *_QUERY_FIELDS, "type")])

# Those of netFilter -syn.
_LARGE_SCORE, _LARGE_SPAN, _LARGE_ALIGNED = 200_000, 20_000, 10_000
_TOP_SCORE = 300_000
_FURTHEST = 200_000


def annotate(net: Net, query_lengths: Numbers, *, threads: int = 1) -> NDArray[np.void]:
    """A NOTE for each fill."""
    notes = np.zeros(len(net), NOTE)
    fills, parents = net.untrimmed(), net.parents()
    lengths = query_lengths[fills.query_record]

    def forward(start: Numbers, end: Numbers, reverse: Numbers) -> tuple[Numbers, Numbers]:
        return np.where(reverse, lengths - end, start), np.where(reverse, lengths - start, end)

    start, end = forward(
        fills.query_start + net.column("head"), fills.query_end - net.column("tail"), fills.reverse
    )
    before, after = fills.blocks[net.column("gap")], fills.blocks[net.column("gap") + 1]
    gap_start, gap_end = forward(
        before[:, QUERY] + before[:, LENGTH], after[:, QUERY], fills.reverse[parents]
    )
    elsewhere = fills.query_record != fills.query_record[parents]
    overlap = np.where((parents < 0) | elsewhere, 0, np.minimum(end, gap_end) - np.maximum(start, gap_start))
    notes["parent"], notes["score"] = parents, np.rint(net.fills["score"])
    notes["query_start"], notes["query_end"] = start, end
    notes["query_overlap"], notes["query_distance"] = np.maximum(0, overlap), np.maximum(0, -overlap)
    notes["type"] = np.select(
        (parents < 0, elsewhere, fills.reverse != fills.reverse[parents]),
        (TOP, NOT_SYNTENIC, INVERTED),
        SYNTENIC,
    )

    order = np.argsort(fills.query_record, kind="stable")
    duplicates = np.zeros(len(net), np.int64)
    map_threads(
        lambda span: count_duplicates(net.chains, net.fills, order[span], query_lengths, duplicates),
        fills.take(order).tasks(fills.query_record[order]),
        threads,
    )
    notes["query_duplicates"] = duplicates
    return notes


def syntenic(net: Net, notes: NDArray[np.void], scale: float = 1) -> Net:
    """The fills that netFilter -syn keeps: large ones, and those near where the fill around them leads."""
    score, kind = notes["score"].view(np.int64), notes["type"].view(np.int64)
    large = (
        (score >= _LARGE_SCORE * scale)
        & (net.column("end") - net.column("start") >= _LARGE_SPAN)
        & (net.column("aligned") >= _LARGE_ALIGNED)
    )
    near = (kind != NOT_SYNTENIC) & (notes["query_distance"].view(np.int64) <= _FURTHEST)
    return net.without(~(large | np.where(kind == TOP, score >= _TOP_SCORE * scale, near)))
