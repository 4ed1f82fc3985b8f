"""Another aligner's alignments, checked against the sequences and cut into blocks."""

from array import array
from dataclasses import replace

import numpy as np

from seedalign._kernels.columns import block_table
from seedalign.aligner.evalues.statistics import gc_percent
from seedalign.aligner.extension.windows import window_chance
from seedalign.aligner.options import SearchOptions
from seedalign.aligner.resources import Resources
from seedalign.aligner.results.blocks import QUERY, TARGET
from seedalign.alignment import Alignment
from seedalign.chaining.chains import TASK_BLOCKS, ChainSet
from seedalign.chaining.discovery.window_search import WindowSearch
from seedalign.chaining.discovery.windows import Windows
from seedalign.chaining.scorer import ChainScorer
from seedalign.errors import InputError
from seedalign.formats.alignments.common import Context
from seedalign.formats.alignments.reading import RecordFinder, read_file
from seedalign.formats.streams import FilePath, source_name
from seedalign.sequence import reverse_complement

_BLOCK_BYTES = 32
# Unrelated DNA matches at a quarter of its columns, or a little more if it is rich in A and T.
_LEAST_IDENTITY = 0.4
# For alignments that have no CIGAR: the longest that is searched, and the share of their bases to find.
_LONGEST_SIDE, _LEAST_FOUND = 1 << 24, 0.05
_OTHER_SEQUENCES = "were these alignments made from other sequences?"


def read_pieces(
    path: FilePath, scorer: ChainScorer, options: SearchOptions, resources: Resources
) -> ChainSet:
    """A chain for each alignment of the file. Where it has no CIGAR, for what a search finds there."""
    source, target, query = source_name(path), scorer.target, scorer.query
    in_target, in_query = RecordFinder(target, path).find, RecordFinder(query, path).find
    batches, rows, blocks, boxes = [], array("q"), bytearray(), array("q")
    for found in read_file(path, None, Context(target, query)):
        record, _ = in_target(found.target_name, found.target_start, found.target_end, found.target_length)
        other, length = in_query(found.query_name, found.query_start, found.query_end, found.query_length)
        if found.target_letters or found.query_letters:
            _check_letters(found, record, other, source, scorer)
        reverse = found.strand == "-"
        start = length - found.query_end if reverse else found.query_start
        if found.cigar:
            table = block_table(found.cigar, b"", b"")
            rows.fromlist([record, other, reverse, found.target_start, start, len(table) // _BLOCK_BYTES])
            blocks += table
        else:
            end = start + found.query_end - found.query_start
            boxes.fromlist([record, other, reverse, found.target_start, found.target_end, start, end])
        if len(blocks) > TASK_BLOCKS * _BLOCK_BYTES:
            batches.append(_batch(rows, blocks))
            rows, blocks = array("q"), bytearray()
    pieces = ChainSet.join([*batches, _batch(rows, blocks)])
    # Most formats have no letters to compare, and another version of a genome may have the same lengths.
    sample = pieces.take(slice(None, None, len(pieces.blocks) // TASK_BLOCKS + 1))
    if (matches := scorer.tallies(sample).matches.sum()) < _LEAST_IDENTITY * sample.aligned_bases().sum():
        identity = f"only {matches / sample.aligned_bases().sum():.0%} of the aligned bases match"
        raise InputError(source, f"{identity}; {_OTHER_SEQUENCES}")
    if not boxes:
        return pieces
    windows = Windows.from_rows(np.array(boxes, np.int64))
    return ChainSet.join([pieces, _aligned_again(windows, source, scorer, options, resources)])


def _aligned_again(
    windows: Windows, source: str, scorer: ChainScorer, options: SearchOptions, resources: Resources
) -> ChainSet:
    if max(windows.heights.max(), windows.widths.max()) > _LONGEST_SIDE:
        cause = f"an alignment of more than {_LONGEST_SIDE:,} bases needs a CIGAR, as from minimap2 -c"
        raise InputError(source, cause)
    target, query = scorer.target, scorer.query
    chance = window_chance(options.scoring, gc_percent(target, query))
    options = replace(options, hit="single")
    search = WindowSearch(target=target, query=query, options=options, resources=resources, chance=chance)
    found = search.alignments(windows, use_mask=False, matches_a_base=1)
    if found.aligned_bases().sum() < _LEAST_FOUND * windows.heights.sum():
        raise InputError(source, f"next to nothing aligns at these places; {_OTHER_SEQUENCES}")
    return found


def _batch(rows: "array[int]", blocks: bytearray) -> ChainSet:
    targets, queries, reverse, target_start, query_start, counts = np.array(rows, np.int64).reshape(-1, 6).T
    placed = np.frombuffer(blocks, np.int64).reshape(-1, 4)[:, :3].copy()
    placed[:, TARGET] += np.repeat(target_start, counts)
    placed[:, QUERY] += np.repeat(query_start, counts)
    edges = np.cumsum(np.append(0, counts))
    return ChainSet.from_edges(
        target_record=targets, query_record=queries, reverse=reverse, score=0, edges=edges, blocks=placed
    )


def _check_letters(
    found: Alignment, target_record: int, query_record: int, source: str, scorer: ChainScorer
) -> None:
    top = scorer.target.fetch(target_record, found.target_start, found.target_end)
    bottom = scorer.query.fetch(query_record, found.query_start, found.query_end)
    if _differ(found.target_letters, top):
        cause = f"its letters are not those of {scorer.target.source}"
    elif _differ(found.query_letters, reverse_complement(bottom) if found.strand == "-" else bottom):
        cause = f"its letters are not those of {scorer.query.source}"
    else:
        return
    raise InputError(source, cause, f"the alignment at {found.target_name}:{found.target_start + 1}")


def _differ(stated: bytes, actual: bytes) -> bool:
    """Programs change the case, and write N or X for masked and ambiguous letters."""
    if not stated or (stated := stated.upper()) == (actual := actual.upper()):
        return False
    return any(
        one != other and one in b"ACGT" and other in b"ACGT"
        for one, other in zip(stated, actual, strict=False)
    )
