/* The one source of the vector kernels; backend.h has their contracts.

   The including file defines SA_BACKEND_NAME, SA_VECTOR_BYTES and SA_KERNEL (the attributes of a function),
   includes vector/types.h, and supplies the few operations that C's vector arithmetic lacks:

     maximum(a, b), largest_lane(a)
     shift_up(a, below)                         a's lanes one higher, with the last of `below` as the first
     store_half(to, a)                          only if a vector is wider than SA_BAND_UNIT
     load_table(scores), look_up(table, lanes)  each byte of a lane indexes the table's bytes
     gather_flanks(flanks, indexes, &high, &low)  the planes of FLANK_LANES candidates
     flank_costs(mismatches, transversions)       2 × popcount + popcount, for each 32 bits
     sign_bits(costs)                             a bit for each 64-bit lane: whether its high half is negative
     load_weights(eight), look_up_weights(table, indexes)  the low three bits of a lane index the table
     greater_weights(a, b)                        the greater in each lane
     lanes_above(a, b)                            a bit for each lane: whether a > b */

#include "vector/flank_kernel.h"
#include "vector/sum_kernels.h"

SA_KERNEL static size_t list_candidates(const uint32_t *table, uint32_t slot, const uint32_t *neighbours,
                                        int neighbour_count, uint32_t *restrict candidates) {
    typedef uint32_t batch __attribute__((vector_size(4 * SA_SLACK), aligned(4), may_alias));
    const batch steps = {0, 1, 2, 3, 4, 5, 6, 7};
    size_t count = 0;
    for (int neighbour = 0; neighbour < neighbour_count; neighbour++) {
        const uint32_t *bucket = table + (slot ^ neighbours[neighbour]);
        uint32_t size = bucket[1] - bucket[0];
        /* Writing a whole batch whatever the size avoids a branch that cannot be predicted. */
        *(batch *)(candidates + count) = steps + bucket[0];
        if (__builtin_expect(size > SA_SLACK, 0))
            for (uint32_t done = SA_SLACK; done < size; done += SA_SLACK)
                *(batch *)(candidates + count + done) = steps + (bucket[0] + done);
        count += size;
    }
    return count;
}

/* Each lane has 56 bases of its own, after 8 of the lane before, so no stretch of 8 has to cross between two. */
SA_KERNEL static void find_recurring(const uint64_t *high, const uint64_t *low, int64_t count, int most_period,
                                     uint64_t *ends) {
    for (int64_t byte = 0; byte < 8 * count; byte += 7 * FLANK_LANES) {
        uint64_t lanes[4][FLANK_LANES];
        for (int lane = 0; lane < FLANK_LANES; lane++)
            for (int row = 0; row < 4; row++)
                memcpy(&lanes[row][lane], (const uint8_t *)(row % 2 ? low : high) + byte + 7 * lane - 1 - row / 2 * 8,
                       8);
        words bases[2], earlier[2], unmatched = ~(words){0};
        memcpy(bases, lanes[0], sizeof bases), memcpy(earlier, lanes[2], sizeof earlier);
#pragma GCC unroll 4
        for (int period = 1; period <= most_period; period++) {
            words differences = (bases[0] ^ (bases[0] << period | earlier[0] >> (64 - period))) |
                                (bases[1] ^ (bases[1] << period | earlier[1] >> (64 - period)));
            differences |= differences << 1;
            differences |= differences << 2;
            unmatched &= differences | differences << 4;
        }
        const words found = ~unmatched >> 8;
        memcpy(lanes[0], &found, sizeof found);
        for (int lane = 0; lane < FLANK_LANES; lane++) memcpy((uint8_t *)ends + byte + 7 * lane, &lanes[0][lane], 8);
    }
}

SA_KERNEL SA_INLINE cells load(const void *from) { return *(const unaligned_cells *)from; }
SA_KERNEL SA_INLINE void store(int16_t *to, cells value) { *(unaligned_cells *)to = value; }
#if SA_VECTOR_BYTES < 64
#define store_half store /* Never called: every vector of a band is whole. */
#endif
SA_KERNEL SA_INLINE cells splat(int value) { return (cells){0} + (int16_t)value; }

SA_KERNEL SA_INLINE cells choose(cells condition, cells yes, cells no) { return (yes & condition) | (no & ~condition); }

/* `value` in the cells from `first` to `last`, and `floor` elsewhere; the vector starts at `cell`. */
SA_KERNEL SA_INLINE cells fence(cells value, int cell, cells first, cells last, cells floor) {
    static const int16_t steps[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                      16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    cells number = load(steps) + splat(cell);
    return choose((first > number) | (number > last), floor, value);
}

/* A block's settings as vectors, and what passes from one vector of a row to the next. */
typedef struct {
    table scores, second_scores;
    cells gap_open, floor, unknown_score, both_unknown_score, first[2], last[2];
    cells best[2], below;
    const uint16_t *target, *query;
    int16_t *rows[2], *deletions, *insertions, *records[2];
    bool flagged, fenced, recorded;
} sweeper;

SA_KERNEL SA_INLINE void store_part(int16_t *to, cells value, bool half) {
    if (half) store_half(to, value);
    else store(to, value);
}

/* Two rows are computed in one pass, so that what the second needs of the first stays in registers. Rows
   alternate between two sets of diagonals: a cell's neighbours in the last row are the one of its own number
   and, by turns, the one above and the one below. With `half`, the band ends in the middle of this vector. */
SA_KERNEL SA_INLINE void sweep_vector(sweeper *self, int64_t cell, bool half, bool watched) {
    cells bases = load(self->target + cell);
    cells deletion = load(self->deletions + cell), insertion = load(self->insertions + cell + 1);
#pragma GCC unroll 2
    for (int odd = 0; odd < 2; odd++) {
        cells pairs = bases ^ load(self->query + cell - odd);
        cells value = look_up(self->scores, self->flagged ? pairs & 0x0f0f : pairs);
        if (self->flagged) {
            value = choose((pairs & SA_SECOND_TABLE) == 0, value, look_up(self->second_scores, pairs & 0x0f0f));
            value = choose((pairs & (SA_UNKNOWN_TARGET | SA_UNKNOWN_QUERY)) == 0, value, self->unknown_score);
            value = choose(pairs == (SA_UNKNOWN_TARGET | SA_UNKNOWN_QUERY), self->both_unknown_score, value);
        }
        if (half) value = fence(value, 0, splat(0), splat(CELL_LANES / 2 - 1), splat(0)); /* The rest may overflow. */
        value = maximum(maximum(value + load(self->rows[odd] + cell), insertion), deletion) - self->gap_open;
        if (self->fenced) value = fence(value, (int)cell, self->first[odd], self->last[odd], self->floor);
        if (half) value = fence(value, 0, splat(0), splat(CELL_LANES / 2 - 1), self->floor);
        store_part(self->rows[odd] + cell, value, half);
        if (self->recorded) store_part(self->records[odd] + cell, value, half);
        if (watched) self->best[odd] = maximum(self->best[odd], value);
        insertion = maximum(insertion, value);
        deletion = maximum(deletion, value);
        if (odd) break;
        cells shifted = shift_up(deletion, self->below);
        self->below = deletion, deletion = shifted;
    }
    store_part(self->deletions + cell, deletion, half);
    store_part(self->insertions + cell, insertion, half);
}

/* Only `watched` rows count towards the best cell. */
SA_KERNEL SA_INLINE void sweep_two_rows(sweeper *self, int64_t width, bool watched) {
    const int64_t whole = width / CELL_LANES * CELL_LANES;
    self->below = self->floor;
    for (int64_t cell = 0; cell < whole; cell += CELL_LANES) sweep_vector(self, cell, false, watched);
    if ((int)CELL_LANES > SA_BAND_UNIT && whole < width) sweep_vector(self, whole, true, watched);
    self->target++, self->query--;
}

SA_KERNEL SA_INLINE int16_t sweep(const sa_band_block *block, bool flagged, bool fenced, bool recorded) {
    const cells gap_extend = splat(block->gap_extend), floor = splat(block->floor);
    const int64_t width = block->front.width;
    int16_t *const record = block->record;
    sweeper self = {
        .scores = load_table(block->scores[0]),
        .second_scores = load_table(block->scores[1]),
        .gap_open = splat(block->gap_open),
        .floor = floor,
        .unknown_score = splat(block->unknown_score),
        .both_unknown_score = splat(block->both_unknown_score),
        .first = {splat(block->first[0]), splat(block->first[1])},
        .last = {splat(block->last[0]), splat(block->last[1])},
        .best = {floor, floor},
        .target = block->target,
        .query = block->query,
        .rows = {sa_front_array(block->front, SA_EVEN_ROW), sa_front_array(block->front, SA_ODD_ROW)},
        .deletions = sa_front_array(block->front, SA_DELETIONS),
        .insertions = sa_front_array(block->front, SA_INSERTIONS),
        .flagged = flagged,
        .fenced = fenced,
        .recorded = recorded,
    };
    int line = 0;
    if (block->hopeless && !recorded)
        for (; line < SA_BLOCK_ROWS - 2; line += 2) sweep_two_rows(&self, width, false);
    for (; line < SA_BLOCK_ROWS; line += 2) {
        for (int odd = 0; odd < 2; odd++) {
            self.best[odd] += gap_extend + gap_extend;
            if (recorded) self.records[odd] = record + (line + odd) * width;
        }
        sweep_two_rows(&self, width, true);
    }
    return largest_lane(maximum(self.best[0] + gap_extend, self.best[1]));
}

SA_KERNEL SA_INLINE int16_t sweep_variant(const sa_band_block *block, bool recorded) {
    if (block->fenced) return block->flagged ? sweep(block, true, true, recorded) : sweep(block, false, true, recorded);
    return block->flagged ? sweep(block, true, false, recorded) : sweep(block, false, false, recorded);
}

SA_KERNEL static int16_t sweep_block(const sa_band_block *block) {
    return block->record ? sweep_variant(block, true) : sweep_variant(block, false);
}

SA_KERNEL static void move_front(sa_front to, sa_front from, int shift, int decrease, int16_t floor) {
    const cells lowest = splat(floor + decrease);
    for (int64_t cell = 0; cell < to.width; cell += CELL_LANES)
#pragma GCC unroll 4
        for (int array = 0; array < SA_FRONT_ARRAYS; array++)
            store(sa_front_array(to, array) + cell,
                  maximum(load(sa_front_array(from, array) + cell + shift), lowest) - splat(decrease));
    /* The pads come last, since the last vector may have run into one. */
    for (int cell = -SA_BAND_PAD; cell < 0; cell += CELL_LANES) store(sa_front_array(to, 0) + cell, splat(floor));
    for (int array = 0; array < SA_FRONT_ARRAYS; array++)
        for (int cell = 0; cell < SA_BAND_PAD; cell += CELL_LANES) {
            store(sa_front_array(to, array) + to.width + cell, splat(floor));
            store(sa_front_array(to, array + 1) - SA_BAND_PAD + cell, splat(floor));
        }
}

#define SA_BACKEND(name, flank_filter)                                                                                 \
    { name, list_candidates, flank_filter, find_recurring, sweep_block, move_front, sum_forwards, sum_backwards }

static const sa_backend BACKEND = SA_BACKEND(SA_BACKEND_NAME, filter_flanks);
