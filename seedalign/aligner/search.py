"""One whole search: its tiles are searched or resumed, then spliced, selected and given their letters."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from seedalign.aligner.controls import NO_CONTROLS, Controls
from seedalign.aligner.evalues.statistics import Chance, is_simple_repeat
from seedalign.aligner.options import MOST_SCORE, SearchOptions
from seedalign.aligner.pipeline import Pipeline
from seedalign.aligner.report import Report
from seedalign.aligner.resources import Resources
from seedalign.aligner.results import selection
from seedalign.aligner.results.coverage import Coverage
from seedalign.aligner.results.gaps import settle_gaps
from seedalign.aligner.results.one_to_one import one_to_one
from seedalign.aligner.results.paths import Scorer
from seedalign.aligner.results.rivals import rival_shares
from seedalign.aligner.results.splicing import splice_overlapping
from seedalign.aligner.results.table import Table
from seedalign.aligner.target import IndexedTarget
from seedalign.aligner.tiling.batches import batches
from seedalign.aligner.tiling.schedule import Schedule, finished_tiles
from seedalign.aligner.tiling.tiles import Tile, Tiling
from seedalign.aligner.unsearchable import warn_of_unsearchable
from seedalign.alignment import Alignment
from seedalign.errors import logger
from seedalign.parallel import map_threads
from seedalign.sequence import Sequences

_HERE = Schedule()
_TIDYING_RUNS = 1 << 16


class Search:
    """The search of a query, or of the target against itself if the query is None."""

    def __init__(
        self,
        target: Sequences | IndexedTarget,
        query: Sequences | None,
        options: SearchOptions,
        resources: Resources,
        controls: Controls = NO_CONTROLS,
    ) -> None:
        indexed = target if isinstance(target, IndexedTarget) else IndexedTarget(target, options, resources)
        self.target = indexed.sequences
        self.query = self.target if query is None else query
        # Whoever indexed the target beforehand has looked at its records.
        new_inputs = {"target": target, "query": query}
        self._new_inputs = {role: held for role, held in new_inputs.items() if isinstance(held, Sequences)}
        self._chance = Chance(options, self.target, query)
        self.options, self.resources = self._with_evalue_thresholds(options), resources
        self.report = Report()
        self._pipeline = Pipeline(
            target=indexed,
            query=self.query,
            options=self.options,
            resources=resources,
            mirrored=query is None,
            controls=controls,
        )
        side = resources.tile_size if indexed is target else resources.target_tile_size(self.query.size)
        self._tiling = Tiling(self.target, self.query, (side, resources.tile_size), self._pipeline.mirrored)
        self._scorer = Scorer(self.target, self.query, options.scoring, self.options.threshold)

    def tables(
        self, schedule: Schedule = _HERE, *, with_warnings: bool = True
    ) -> Generator[Table, None, None]:
        """The selected alignments without their letters, a batch at a time, in the order of Table.sorted."""
        with closing(self._selections(schedule, with_warnings)) as selections:
            yield from (table for table, _ in selections)

    def _selections(
        self, schedule: Schedule, with_warnings: bool
    ) -> Generator[tuple[Table, Table], None, None]:
        """Each of `tables`, with what it was selected from."""
        if with_warnings:
            warn_of_unsearchable(self._new_inputs, self.options)
        if schedule.work_dir is not None:
            self._continue_as_begun(Path(schedule.work_dir))
        with finished_tiles(self._pipeline, self._tiling, schedule, self.report) as table_of:
            if with_warnings:
                self._warn_of_repeats()
            for table in self._finished_records(table_of):
                with self.report.timing("finishing"):
                    candidates = self._tidied(table)
                    table = self._select(candidates).sorted()
                yield table, candidates

    def alignments(
        self,
        schedule: Schedule = _HERE,
        *,
        with_evalues: bool = True,
        with_coverage: bool = False,
        with_warnings: bool = True,
    ) -> Generator[Alignment, None, None]:
        """Those of `tables`, refined if that is asked for, that pass the filters on their letters."""
        coverage = Coverage(self.target) if with_coverage else None
        with closing(self._selections(schedule, with_warnings)) as selections:
            for selected, candidates in selections:
                table, confidence, best_scores = self._refined(selected)
                with self.report.timing("finishing"):
                    shares = []
                    if self.options.one_to_one and len(table):
                        shares = rival_shares(table, selected, candidates, self._scorer).tolist()
                    measures = self._chance.measures(best_scores) if with_evalues else None
                kept = np.ones(len(table), bool)
                with self.report.timing("output"):
                    for row, alignment in enumerate(
                        table.alignments(self.target, self.query, measures, confidence, shares)
                    ):
                        if self._fails_a_filter(alignment):
                            kept[row] = False
                        else:
                            yield alignment
                self.report.alignments += int(np.count_nonzero(kept))
                if coverage:
                    coverage.add(table.take(kept))
                    self.report.covered_bases = coverage.bases

    def _refined(self, table: Table) -> tuple[Table, list[bytes], NDArray[np.int64]]:
        """With each row's confidence, if any, and its best path's score, for which alone an E-value holds."""
        options = self.options
        if not (len(table) and options.gapped and (options.refine or options.min_confidence is not None)):
            return table, [], table.column("score")
        from seedalign.aligner.extension.refinement import refined

        with self.report.timing("refining"):
            query = None if self._pipeline.mirrored else self.query
            result = refined(table, self.target, query, options, self.resources)
        return result.table, result.confidence, result.best_scores

    def _continue_as_begun(self, work_dir: Path) -> None:
        from seedalign.aligner.tiling.resuming import options_as_begun, tiling_as_begun
        from seedalign.formats.work_folder import read_identity

        if stored := read_identity(work_dir):
            self._tiling = tiling_as_begun(stored, self._tiling, self.resources.resumable_tile_size)
            self.options = options_as_begun(stored, self.options)
            self._pipeline = replace(self._pipeline, options=self.options)
            self._scorer = Scorer(self.target, self.query, self.options.scoring, self.options.threshold)

    def _fails_a_filter(self, alignment: Alignment) -> bool:
        options = self.options
        return bool(
            (options.min_length and alignment.columns < options.min_length)
            or (options.min_identity and alignment.identity < options.min_identity)
            or is_simple_repeat(alignment, options.min_entropy)
        )

    def _with_evalue_thresholds(self, options: SearchOptions) -> SearchOptions:
        if options.evalue is None:
            return options
        score = min(MOST_SCORE, self._chance.score_for(options.evalue))
        return replace(
            options,
            gapped_threshold=max(score, options.gapped_threshold),
            hsp_threshold=min(options.hsp_threshold, self._chance.hsp_score_for(options.evalue)),
        )

    def _finished_records(self, table_of: Callable[[Tile], Table]) -> Iterator[Table]:
        """The spliced alignments of whole pairs of records, a few at a time unless they must be compared."""
        tiles = self._tiling.tiles()
        if len(tiles) == 1:
            yield table_of(tiles[0])
            return
        if self.options.one_to_one:
            tables = iter([Table.join([table_of(tile) for tile in tiles])])
        else:
            tables = batches(self._tiling, table_of, self.resources.batch_memory)
        for table in filter(len, tables):
            with self.report.timing("finishing"):
                table = splice_overlapping(table, self._tiling.in_overlap(table), self._scorer)
            yield table

    def _tidied(self, table: Table) -> Table:
        """Each pair of records is tidied apart from the others, so threads can share them out."""
        pieces = table.pieces_of_whole_pairs(_TIDYING_RUNS)
        if len(pieces) < 2:
            return self._tidied_piece(table)
        threads = self.resources.units_at_once(len(pieces))
        return Table.join(map_threads(lambda piece: self._tidied_piece(piece.compact()), pieces, threads))

    def _tidied_piece(self, table: Table) -> Table:
        options, tidy = self.options, self._pipeline.controls.tidy
        if tidy and options.gapped:
            table = settle_gaps(table, self._scorer)
        if tidy and self._pipeline.mirrored:
            table = selection.without_mirror_halves(table, self._scorer)
        if tidy and options.gapped and not options.one_to_one:
            table = selection.without_crossings(table, self._scorer)
        return table

    def _select(self, table: Table) -> Table:
        options = self.options
        if options.non_overlapping:
            table = selection.non_overlapping(table)
        if options.chain:
            table = selection.chain(table, self._scorer)
        if options.one_to_one:
            table = one_to_one(table, self._scorer, self.resources.threads)
        least = options.min_score
        if options.evalue is not None:
            least = max(least, self._chance.score_for(options.evalue))
        return table.take(table.column("score") >= least)

    def _warn_of_repeats(self) -> None:
        if skipped := self.report.skipped_repeats():
            logger.warning(
                "repeats: too many copies to align each with each, so every region keeps its best partners "
                "(skipped %s); --no-repeat-bounds (bound_repeats=False) aligns them all, however slowly",
                skipped,
            )
