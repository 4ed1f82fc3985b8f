"""The search of one tile: seed matches, then HSPs, then gapped alignments."""

from collections.abc import Callable
from dataclasses import dataclass

from seedalign.aligner.comparison import Comparison
from seedalign.aligner.controls import NO_CONTROLS, Controls
from seedalign.aligner.extension.gapped import GappedExtender, true_ends
from seedalign.aligner.extension.given import hsps_within
from seedalign.aligner.extension.ungapped import find_hsps, hsps_as_alignments
from seedalign.aligner.options import SearchOptions
from seedalign.aligner.part import Part, Span
from seedalign.aligner.report import Report
from seedalign.aligner.resources import Resources
from seedalign.aligner.results.table import Table
from seedalign.aligner.seeding.hits import HitFinder
from seedalign.aligner.target import IndexedTarget
from seedalign.aligner.tiling.tiles import Tile
from seedalign.formats.large_arrays import Room
from seedalign.parallel import polled
from seedalign.sequence import Sequences

# For progress: the part of a tile's time that passes before gapped extension.
_SEEDING_SHARE = 0.7


@dataclass(frozen=True, kw_only=True)
class Pipeline:
    """All that the tiles of one search have in common."""

    target: IndexedTarget
    query: Sequences
    options: SearchOptions
    resources: Resources
    mirrored: bool
    controls: Controls = NO_CONTROLS

    def search(
        self, tile: Tile, on_progress: Callable[[float], None] = lambda _: None, room: Room | None = None
    ) -> tuple[Table, Report]:
        options, controls, report = self.options, self.controls, Report(tiles=1)
        with report.timing("indexing"):
            indexes = self.target.indexes(tile.target)
            text = indexes.target.text
            if controls.hsps is None and not (indexes.positions or text.count_seedable(0, len(text))):
                return Table.join([]), report  # Assemblies have long runs of N.
            query = self._query_part(tile.query, room)
        comparison = Comparison(
            target=indexes.target,
            query=query,
            options=options,
            resources=self.resources,
            report=report,
            mirrored=self.mirrored,
            share=self._share(tile),
            controls=controls,
        )
        if controls.hsps is None:

            def on_seeding(share: float) -> None:
                on_progress(_SEEDING_SHARE * share)

            hsps = find_hsps(
                comparison, HitFinder(indexes, comparison, on_slice=on_seeding).slabs(), on_seeding
            )
        else:
            hsps = hsps_within(comparison, controls.hsps)
        if not options.gapped:
            return comparison.in_records(hsps_as_alignments(hsps)), report

        with report.timing("gapped"):
            ends = None
            if controls.to_ends:
                ends = true_ends(indexes.target, self.target.sequences), true_ends(query, self.query)
            extender = GappedExtender(comparison, ends)
            with polled(lambda: on_progress(_SEEDING_SHARE + (1 - _SEEDING_SHARE) * extender.share_done())):
                extender.extend(hsps)
        if options.inner:
            from seedalign.aligner.extension.inner import search_between

            with report.timing("inner"):
                search_between(comparison, extender)
        return comparison.in_records(extender.finish()), report

    def _query_part(self, span: Span, room: Room | None) -> Part:
        options, held = self.options, self.controls.query_parts
        if held is None:
            held = {}
        if span not in held:
            held.clear()
            held[span] = Part(
                self.query,
                span,
                strand=options.strand,
                sparsity=options.sparsity,
                use_mask=not options.ignore_mask,
                mask_simple_repeats=options.mask_simple_repeats,
                threads=self.resources.threads,
                room=room,
            )
        return held[span]

    def _share(self, tile: Tile) -> float:
        area = (tile.target[1] - tile.target[0]) * (tile.query[1] - tile.query[0])
        whole = self.target.sequences.size * self.query.size / (2 if self.mirrored else 1)
        return min(1.0, area / whole)
