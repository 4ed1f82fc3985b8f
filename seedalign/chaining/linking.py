"""From gapless blocks to chains, by the rules of UCSC's axtChain (Kent et al. 2003)."""

from dataclasses import replace

import numpy as np

from seedalign.aligner.results.blocks import Numbers
from seedalign.chaining.chains import ChainSet
from seedalign.chaining.scorer import ChainScorer
from seedalign.errors import logger
from seedalign.formats import large_arrays
from seedalign.parallel import map_threads

DEFAULT_MIN_SCORE = 1000


def link(pieces: ChainSet, scorer: ChainScorer, *, min_score: int = DEFAULT_MIN_SCORE) -> ChainSet:
    """The chains that the blocks of `pieces` form, best first. Which piece a block was in plays no part.

    Each block gets its best predecessor, which starts earlier on both sides and may overlap it. Chains are
    then peeled off from the highest total down, so a block is in one chain at most.
    """
    scorer.check(pieces)
    pieces = pieces.take(np.lexsort((pieces.reverse, pieces.query_record, pieces.target_record)))
    edges = np.cumsum(np.append(0, pieces.block_counts))
    # Linking never adds blocks, so each task writes where its own would stand.
    blocks = large_arrays.on_disk((edges[-1], 3))
    tasks = pieces.tasks(pieces.target_record, pieces.query_record, pieces.reverse)
    tasks.sort(key=lambda span: int(edges[span.start] - edges[span.stop]))

    def link_task(span: slice) -> tuple[Numbers, bool]:
        return scorer.kernel.link(pieces, span.start, span.stop, min_score, blocks, edges[span.start])

    results = map_threads(link_task, tasks, scorer.threads_for(pieces))
    if not all(exact for _, exact in results):
        logger.info("blocks are piled so deep that only their most promising predecessors were tried")
    source, score, first, end = np.concatenate([np.empty((0, 4), np.int64), *(rows for rows, _ in results)]).T
    return replace(
        pieces.take(source), score=score, first_block=first, end_block=end, blocks=blocks
    ).best_first()
