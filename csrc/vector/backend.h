/* The vector kernels. vector/kernels.h holds their one source; each backend compiles it for one
   instruction set. All backends give identical results. */
#ifndef SA_BACKEND_H
#define SA_BACKEND_H

#include "common/text.h"
#include "vector/sum_block.h"

/* A flank's cost is 2 × mismatches + transversions over 32 bases. A match is kept if either flank costs
   at most `side`, or the two together at most `both`. */
typedef struct {
    int32_t side, both;
} sa_flank_limits;

/* A pair of sites whose flanks are within the limits. */
typedef struct {
    uint32_t candidate;
    uint16_t member, cost; /* Its place in the group, and what both flanks cost. */
} sa_close_pair;

enum {
    SA_SLACK = 8,       /* Entries past the end of a candidate list that a kernel may overwrite. */
    SA_BAND_UNIT = 16,  /* Band widths are multiples of this: the widest vector, or half of AVX-512's. */
    SA_BLOCK_ROWS = 32, /* Antidiagonals between two adjustments of the band. */
    SA_BAND_PAD = 32,   /* Cells at the floor around each array of a front: more than a band moves at once. */
};

/* The XOR of a target lane and a query lane holds, in its bytes' low halves, the two byte indexes of their
   score in a table of eight. Eight are enough because complementing both bases rarely changes a score.
   Where it does, or a base is unknown, these flags say so. */
enum { SA_UNKNOWN_TARGET = 0x10, SA_UNKNOWN_QUERY = 0x20, SA_SECOND_TABLE = 0x40 };
/* These tell what lies past the end of a sequence from an unknown base. */
enum { SA_TARGET_ENDED = 0x1000, SA_QUERY_ENDED = 0x2000 };

/* All that later rows need of earlier ones: the last two rows, and the best scores that end in a gap. */
enum { SA_EVEN_ROW, SA_ODD_ROW, SA_DELETIONS, SA_INSERTIONS, SA_FRONT_ARRAYS };

typedef struct {
    int16_t *cells;
    int64_t width;
} sa_front;

/* Arrays start a whole number of cache lines apart, so a pad may be longer than SA_BAND_PAD. */
SA_INLINE int16_t *sa_front_array(sa_front front, int array) {
    return front.cells + SA_BAND_PAD + array * ((front.width + 2 * SA_BAND_PAD - 1) & -SA_BAND_PAD);
}

SA_INLINE int64_t sa_front_size(sa_front front) { return sa_front_array(front, SA_FRONT_ARRAYS) - front.cells; }

/* One block of antidiagonals at a fixed width; band.c explains the arithmetic. */
typedef struct {
    const uint16_t *target, *query; /* Lanes of cell 0 in the first row; both ascend with the cell. */
    sa_front front;                 /* Advanced in place. */
    int16_t *record;                /* Receives every row, unless it is NULL. */
    bool flagged;                   /* Whether any lane may carry a flag. */
    bool fenced;                    /* Whether cells outside `first` to `last` are barred. */
    bool hopeless;                  /* Whether the best cell of the last two rows will do for the best of all. */
    int16_t first[2], last[2];      /* For even and odd rows of the block. */
    int16_t scores[2][8], unknown_score, both_unknown_score;
    int16_t gap_open, gap_extend, floor;
} sa_band_block;

typedef struct {
    const char *name;
    /* Lists table[s] up to table[s + 1] for each s = slot ^ neighbour, and returns how many there are. It needs room
       for SA_SLACK more. */
    size_t (*list_candidates)(const uint32_t *table, uint32_t slot, const uint32_t *neighbours, int neighbour_count,
                              uint32_t *candidates);
    /* Compares flanks[c], for each candidate c, with those of each member of a group; or if there are `owners`, the
       nth SA_SLACK candidates with member owners[n] alone. Lists the close pairs, and returns how many. They are in
       the candidates' order if each meets one member. */
    size_t (*filter_flanks)(const sa_planes *flanks, uint32_t *candidates, size_t count, const sa_planes *group,
                            size_t members, const uint16_t *owners, sa_flank_limits limits, sa_close_pair *pairs);
    /* Sets a bit at the last base of each 8 that also lie up to `most_period` (at most 63) bases earlier. It reads
       two words of each plane before the first, and may run SA_SLACK words past the last. */
    void (*find_recurring)(const uint64_t *high, const uint64_t *low, int64_t count, int most_period, uint64_t *ends);
    /* Computes a block. Returns its best cell, as that would stand in the last row. */
    int16_t (*sweep_block)(const sa_band_block *block);
    /* Fills `to`, pads included: its cell c is max(floor, cell c + shift of `from` less `decrease`). */
    void (*move_front)(sa_front to, sa_front from, int shift, int decrease, int16_t floor);
    /* Advances a front of summed weights through a block. Returns the greatest weight left in it. */
    float (*sum_forwards)(const sa_sum_block *block);
    /* The same from the far side. It also lists the block's probable pairs, and returns how many through `count`. */
    float (*sum_backwards)(const sa_sum_block *block, sa_probable_pair *pairs, size_t *count);
} sa_backend;

/* Each is NULL where this build or this processor lacks the instructions. */
const sa_backend *sa_backend_avx512(void);
const sa_backend *sa_backend_avx512bw(void);
const sa_backend *sa_backend_avx2(void);
const sa_backend *sa_backend_neon(void);
const sa_backend *sa_backend_portable(void);

#endif
