"""The first alignments of two genomes, from a search of everything against everything."""

from contextlib import closing

from seedalign.aligner.options import SearchOptions
from seedalign.aligner.resources import Resources
from seedalign.aligner.search import Search
from seedalign.aligner.tiling.schedule import Schedule
from seedalign.chaining.chains import ChainSet
from seedalign.formats import large_arrays
from seedalign.sequence import Sequences


def find_anchors(
    target: Sequences, query: Sequences, options: SearchOptions, resources: Resources, schedule: Schedule
) -> ChainSet:
    """A chain for each alignment."""
    stored: list[ChainSet] = []
    held: list[ChainSet] = []
    with closing(Search(target, query, options, resources).tables(schedule)) as tables:
        for table in tables:
            held.append(ChainSet.from_table(table))
            # A mammal's blocks take over a gigabyte. Joining so many moves them to disk.
            if sum(chains.blocks.nbytes for chains in held) >= large_arrays.LEAST_BYTES:
                stored.append(ChainSet.join(held))
                held.clear()
    return ChainSet.join(stored + held)
