"""What decides the chains, besides the options of the search. docs/chains.md says more of each."""

import re
from dataclasses import dataclass, fields

from seedalign.aligner.options import NO_CONFIDENCE, SEARCH_OPTIONS
from seedalign.errors import OptionError
from seedalign.formats.streams import FilePath
from seedalign.options import option, options_of

_CHAINS, _OUTPUT = "chains", "output"


@dataclass(frozen=True, kw_only=True)
class ChainOptions:
    """None means that the value is chosen for the genomes."""

    alignments: FilePath | None = option(
        None, _CHAINS, "chain another aligner's output, such as MAF, AXT or PAF, instead of searching",
        value_name="FILE",
    )  # fmt: skip
    gap_costs: FilePath | None = option(
        None,
        _CHAINS,
        "UCSC's tables, or a file as for axtChain (default: chosen)",
        value_name="loose|medium|FILE",
    )
    min_score: int | None = option(
        None, _CHAINS, "that a chain needs (default: 1000)", within=(0, 10**15), value_name="SCORE"
    )
    fill: bool | None = option(
        None, _CHAINS, "search the chains' gaps and ends again (default: on, but off with --alignments)"
    )
    clean: bool | None = option(
        None, _CHAINS, "cut out weak stretches that break a better chain (default: as --fill)"
    )
    refine: bool | None = option(
        None, _CHAINS, "align the most probable pairs between firm blocks (default: as --fill)"
    )
    repeat_filter: bool = option(True, _CHAINS, "drop weak chains of masked or simple sequence")

    maf: bool = option(False, _OUTPUT, "write the net's alignments too, as net.maf.gz")
    syntenic: bool = option(False, _OUTPUT, "write that file, with only the syntenic part of the net")
    confidence: bool = option(
        False, _OUTPUT, "write that file with each pair's confidence in 'p' lines; Python's chains get it too"
    )
    species: str | None = option(
        None, _OUTPUT, "write that file with names as multiz wants them: hg38,mm10 gives hg38.chr1",
        value_name="TARGET,QUERY",
    )  # fmt: skip

    def __post_init__(self) -> None:
        values = {
            item.name: CHAIN_OPTIONS[item.name].checked(getattr(self, item.name)) for item in fields(self)
        }
        vars(self).update(values)
        fill = self.alignments is None if self.fill is None else self.fill
        clean = fill if self.clean is None else self.clean
        refine = (fill or self.confidence) if self.refine is None else self.refine
        if self.confidence and not refine:
            raise OptionError(NO_CONFIDENCE)
        vars(self).update(
            fill=fill, clean=clean, refine=refine, maf=self.maf or self.syntenic or self.species is not None
        )
        if self.species is not None and not re.fullmatch(r"[^\s,.]+,[^\s,.]+", str(self.species)):
            raise OptionError(f"species must be two names without dots, like hg38,mm10, not {self.species!r}")


CHAIN_OPTIONS = options_of(ChainOptions)

# Chaining, filling and the net do what the others would.
ANCHOR_OPTIONS = {
    name: declared
    for name, declared in SEARCH_OPTIONS.items()
    if declared.group not in ("second search", "selection") and name not in ("gapped", "refine")
}
