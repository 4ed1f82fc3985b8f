"""A net as ordinary alignments, which cover no target base twice and come in the target's order."""

from collections.abc import Iterator

import numpy as np

from seedalign.aligner.results.blocks import LENGTH, QUERY, TARGET, Numbers, gap_lengths
from seedalign.aligner.results.table import DELETION, INSERTION, PAIR, ROW, Table
from seedalign.alignment import Alignment
from seedalign.chaining.chains import ChainSet
from seedalign.chaining.confidence import Confidence
from seedalign.chaining.net import Net
from seedalign.chaining.scorer import ChainScorer
from seedalign.errors import LimitError
from seedalign.gap_costs import GapCosts

# As in netToAxt, an alignment ends at a longer gap than this, and at any with bases on both sides.
LONGEST_GAP = 100
_LONGEST_RUN = (1 << 30) - 1


def net_alignments(
    net: Net, scorer: ChainScorer, confidence: Confidence | None = None
) -> Iterator[Alignment]:
    """They are scored like a search's alignments, and not with the costs of a chain's gaps."""
    scoring = scorer.scoring
    affine = (scoring.gap_open + scoring.gap_extend, scoring.gap_open + 2 * scoring.gap_extend)
    scorer = ChainScorer(scorer.target, scorer.query, scoring, GapCosts((1, 2), affine, affine, affine))
    fills = net.untrimmed()
    for span in fills.tasks(fills.target_record):
        stretches, owners = _stretches(net.take(span).pieces())
        values = confidence.of_parts(stretches, net.column("chain")[span][owners]) if confidence else []
        yield from _table(scorer.rescored(stretches)).alignments(scorer.target, scorer.query, None, values)


def _stretches(fills: ChainSet) -> tuple[ChainSet, Numbers]:
    """With the fill that each is part of."""
    owners = np.repeat(np.arange(len(fills)), fills.block_counts)
    order = np.lexsort((fills.blocks[:, TARGET], fills.target_record[owners]))
    blocks, owners = fills.blocks[order], owners[order]
    gaps = gap_lengths(blocks)
    parted = (owners[1:] != owners[:-1]) | (gaps.min(axis=1) > 0) | (gaps.max(axis=1) > LONGEST_GAP)
    edges = np.flatnonzero(np.concatenate(([True], parted, [True])))
    chosen = fills.take(owners[edges[:-1]])
    stretches = ChainSet(
        chosen.target_record, chosen.query_record, chosen.reverse, chosen.score, edges[:-1], edges[1:], blocks
    )
    return stretches, owners[edges[:-1]]


def _table(stretches: ChainSet) -> Table:
    """Each block is a run, and so is the gap after it, which has bases on one side only."""
    blocks = stretches.blocks
    if blocks[:, LENGTH].max() > _LONGEST_RUN:
        raise LimitError(f"an alignment cannot hold more than {_LONGEST_RUN:,} bases without a gap")
    gaps = np.roll(blocks[:, :LENGTH], -1, axis=0) - blocks[:, :LENGTH] - blocks[:, LENGTH:]
    gap_runs = np.where(gaps[:, TARGET] > 0, 4 * gaps[:, TARGET] + DELETION, 4 * gaps[:, QUERY] + INSERTION)
    rows = np.empty(len(stretches), ROW)
    rows["runs_start"], rows["runs_end"] = 2 * stretches.first_block, 2 * stretches.end_block - 1
    for name in set(ROW.fields or ()) - {"runs_start", "runs_end"}:
        rows[name] = getattr(stretches, name)
    return Table(rows, np.column_stack((4 * blocks[:, LENGTH] + PAIR, gap_runs)).ravel().astype(np.uint32))
