"""HSPs that come from outside the search."""

import numpy as np

from seedalign._kernels.extension import HSP
from seedalign.aligner.comparison import Comparison
from seedalign.aligner.extension.ungapped import (
    WHOLE_TEXT,
    Hsps,
    along_query,
    best_first,
    without_mirror_images,
)
from seedalign.aligner.part import Part
from seedalign.aligner.results.blocks import Numbers
from seedalign.aligner.results.table import Table


def hsps_within(comparison: Comparison, table: Table) -> Hsps:
    """The parts of these gapless alignments that lie in a tile, best first."""
    lengths = table.column("target_end") - table.column("target_start")
    plus = np.zeros(len(table), np.int64)
    targets, target_skips, target_rooms = _place(comparison.target, table, "target", plus)
    queries, query_skips, query_rooms = _place(comparison.query, table, "query", table.column("reverse"))
    skips = np.maximum(target_skips, query_skips)
    lengths = np.minimum(lengths, np.minimum(target_rooms, query_rooms)) - skips
    inside = lengths > 0
    hsps = np.zeros(np.count_nonzero(inside), HSP)
    hsps["target_start"], hsps["query_start"] = (targets + skips)[inside], (queries + skips)[inside]
    hsps["length"], hsps["score"] = lengths[inside], table.column("score")[inside]
    hsps["needed"], hsps["clearance"] = comparison.options.gapped_threshold, WHOLE_TEXT
    return best_first(along_query(without_mirror_images(comparison, hsps)))


def _place(part: Part, table: Table, side: str, reverse: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Each start as a text position, and how far from there its segment starts and ends; 0 if it has none."""
    keys, wanted = 2 * part.records + part.reverse, 2 * table.column(f"{side}_record") + reverse
    order = np.argsort(keys)
    segments = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    starts = table.column(f"{side}_start") - part.origins[segments]
    rooms = np.where(keys[segments] == wanted, part.text.starts[segments + 1] - 1 - starts, 0)
    return starts, np.maximum(0, part.text.starts[segments] - starts), rooms
