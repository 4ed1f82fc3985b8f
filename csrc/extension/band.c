/* The matrix is computed by antidiagonals ("rows"), in blocks of SA_BLOCK_ROWS at one width. Between
   blocks the band moves to the cells within y_drop of the best score, and the 16-bit lanes are rebased.

   Row d holds the cells that have used d bases of target and query together. Its cell c has used
   ceil(d / 2) + left + c of the target, where `left` belongs to the block. With left = -1, as (target, query) used:

                 cell 0   cell 1   cell 2
       row 4     (1, 3)   (2, 2)   (3, 1)
       row 5     (2, 3)   (3, 2)   (4, 1)
       row 6     (2, 4)   (3, 3)   (4, 2)

   (3, 3) comes by a pair from (2, 2), its own number two rows up, or by a gap from (2, 3) or (3, 2) in the row
   above. No cell needs another of its own row, so a whole row is computed at once in vector lanes.

   A lane holds score - gap_open + gap_extend × (rows since the block's start), less the block's offset.
   That tilt makes extending a gap free, and lets nothing sink below the floor, so no operation needs to
   saturate. The offset follows the best score. Only under a y_drop that is deeper than the lanes does it follow
   the band down as well.

   Only the front at the start of each block is kept, since writing every cell would cost more than computing
   it. The traceback computes a narrow strip of each block again, and tests which step fits the scores. */
#include "extension/band.h"

#include "common/letter_lanes.h"

enum {
    SETTLED_ROWS = 8192,  /* After this many, a climbing extension commits its path and starts afresh... */
    REDONE_ROWS = 512,    /* ...from this far back, where the choice of path is no longer in doubt. */
    MOST_ROWS = 32768,    /* A stalled one does so only here, */
    MOST_CELLS = 1 << 22, /* or when its fronts fill this. */
    MOST_WIDTH = 16384,   /* A band grows by under two cells a row, so MOST_CELLS ends it well before this. */
    FRONT_ROOM = (SA_FRONT_ARRAYS + 1) * MOST_WIDTH,
    STRIP_WIDTH = 48, /* Enough for every cell of a block that one cell depends on. */
    LANE_BATCH = 128, /* Lanes made at a time. */
    MARGIN = 128,     /* Room for reads just outside the lanes. */
    NO_SCORE = INT32_MIN / 2,
};

typedef struct {
    sa_front front; /* As the block found it. */
    int32_t left;
    int32_t offset; /* A cell's score is its lane + offset - gap_extend × (its row in the block + 1). */
    bool flagged;
} stored_block;

/* Cells `first` to `first + STRIP_WIDTH - 1` of a block, or all of a narrower one. */
typedef struct {
    int16_t rows[SA_BLOCK_ROWS * STRIP_WIDTH];
    const stored_block *block;
    int64_t first, width;
} __attribute__((aligned(64))) strip;

typedef struct {
    int64_t row, used_target;
} place;

struct sa_band {
    int16_t fronts[MOST_CELLS + FRONT_ROOM], work[FRONT_ROOM], whole_block[SA_BLOCK_ROWS * MOST_WIDTH];
    uint16_t target_lanes[MARGIN + MOST_ROWS + 2 * MARGIN], query_lanes[2 * MARGIN + MOST_ROWS + MARGIN];
    strip strips[2]; /* The search for a gap's start goes two ways at once. */
    stored_block blocks[MOST_ROWS / SA_BLOCK_ROWS + 1];
    sa_band_block sweep;
    uint16_t target_lane[SA_SEPARATOR + 1], query_lane[SA_SEPARATOR + 1];
    bool asymmetric;
    int16_t summit; /* No lane is higher at the start of a block. */
    int32_t depth;  /* sa_band_depth */
    int32_t rise;   /* The most that a block can add to a score. */
    const sa_backend *backend;
    const sa_scoring *scoring;
};

static void set_scores(sa_band *band, const sa_scoring *scoring) {
    sa_band_block *sweep = &band->sweep;
    int32_t unknown = sa_score(scoring, SA_UNKNOWN, 0), both_unknown = sa_score(scoring, SA_UNKNOWN, SA_UNKNOWN);
    int32_t lowest = (int32_t)sa_min(unknown, both_unknown), highest = (int32_t)sa_max(0, both_unknown);
    int32_t tilt = scoring->gap_open + 2 * scoring->gap_extend;
    band->asymmetric = false;
    for (uint8_t pair = 0; pair < 16; pair++) {
        uint8_t target = pair / 4, query = pair % 4;
        int32_t score = sa_score(scoring, target, query);
        lowest = (int32_t)sa_min(lowest, score);
        highest = (int32_t)sa_max(highest, score);
        sweep->scores[target / 2][4 * (target == 1 || target == 2) + (target ^ query)] = (int16_t)(score + tilt);
        band->asymmetric |= score != sa_score(scoring, 3 - target, 3 - query);
    }
    for (uint8_t base = 0; base < 4; base++) {
        band->query_lane[base] = 0x0202 * base;
        band->target_lane[base] = (0x0202 * (4 * (base == 1 || base == 2) + base) + 0x0100) |
                                  (band->asymmetric && base / 2 ? SA_SECOND_TABLE : 0);
    }
    band->target_lane[SA_UNKNOWN] = SA_UNKNOWN_TARGET;
    band->query_lane[SA_UNKNOWN] = SA_UNKNOWN_QUERY;
    band->target_lane[SA_SEPARATOR] = SA_UNKNOWN_TARGET | SA_TARGET_ENDED;
    band->query_lane[SA_SEPARATOR] = SA_UNKNOWN_QUERY | SA_QUERY_ENDED;
    sweep->unknown_score = (int16_t)(unknown + tilt);
    sweep->both_unknown_score = (int16_t)(both_unknown + tilt);
    band->depth = (int32_t)sa_band_depth(highest, lowest, scoring->gap_open, scoring->gap_extend);
    band->rise = SA_BLOCK_ROWS / 2 * highest;
    sweep->gap_open = (int16_t)scoring->gap_open;
    sweep->gap_extend = (int16_t)scoring->gap_extend;
    sweep->floor = (int16_t)(INT16_MIN + scoring->gap_open - lowest);
    band->summit =
        (int16_t)(INT16_MAX - scoring->gap_open - (SA_BLOCK_ROWS / 2 + 1) * (highest + 2 * scoring->gap_extend));
}

sa_band *sa_band_create(const sa_backend *backend, const sa_scoring *scoring) {
    void *memory;
    if (posix_memalign(&memory, 64, sizeof(sa_band))) return NULL;
    sa_band *band = memory;
    band->backend = backend;
    band->scoring = scoring;
    set_scores(band, scoring);
    return band;
}

void sa_band_destroy(sa_band *band) { free(band); }

/* One sequence, turned into lanes as the band reaches it. Lane n scores the nth base, counting from 1. */
typedef struct {
    uint16_t *lanes;
    const uint16_t *lane_of;
    const uint8_t *codes;
    int64_t length, filled, last_unknown;
} lane_source;

SA_INLINE uint16_t *target_lanes(sa_band *band) { return band->target_lanes + MARGIN; }
SA_INLINE uint16_t *query_lanes(sa_band *band) { return band->query_lanes + 2 * MARGIN + MOST_ROWS; }

/* Bases before the corner cannot be reached, so any lane will do for them. */
SA_INLINE lane_source open_lanes(uint16_t *lanes, int lane_step, const uint16_t *lane_of, const uint8_t *codes,
                                 int64_t length) {
    for (int number = -MARGIN / 2; number < 1; number++) lanes[lane_step * number] = lane_of[0];
    return (lane_source){lanes, lane_of, codes, length, 0, -MARGIN};
}

typedef int16_t eight_lanes __attribute__((vector_size(16), aligned(2), may_alias));

/* The lanes of eight codes of A, C, G and T. Each bit of such a code flips its own bits of the lane. */
SA_INLINE eight_lanes lanes_of_bases(const uint16_t *lane_of, uint64_t eight_codes) {
    typedef uint8_t eight_bytes __attribute__((vector_size(8)));
    const eight_lanes codes = __builtin_convertvector((eight_bytes)eight_codes, eight_lanes);
    const int16_t plain = (int16_t)lane_of[0], low = plain ^ lane_of[1], high = plain ^ lane_of[2];
    return plain ^ (-(codes & 1) & low) ^ ((codes > 1) & high);
}

/* Bases past the end score as N does against a base, never above 0, so that no path ends there. */
SA_INLINE void fill_lanes(lane_source *source, int lane_step, int direction, int64_t needed) {
    if (needed <= source->filled) return;
    int64_t number = source->filled + 1, last = (needed + LANE_BATCH) / 8 * 8;
    uint8_t seen = 0;
    const int64_t inside = sa_min(last, source->length);
    uint16_t *const lanes = source->lanes;
    for (; number + 7 <= inside; number += 8) {
        uint64_t codes;
        memcpy(&codes, source->codes + (direction > 0 ? number - 1 : -number - 6), sizeof codes);
        if (codes & SA_UNKNOWN * UINT64_C(0x0101010101010101)) break;
        *(eight_lanes *)(lanes + (lane_step > 0 ? number : -number - 7)) =
            lanes_of_bases(source->lane_of, direction == lane_step ? codes : __builtin_bswap64(codes));
    }
    for (; number <= inside; number++) {
        const uint8_t code = source->codes[direction * (number - 1)];
        lanes[lane_step * number] = source->lane_of[code];
        seen |= code;
    }
    for (; number <= last; number++, seen = SA_UNKNOWN) lanes[lane_step * number] = source->lane_of[SA_SEPARATOR];
    if (seen & SA_UNKNOWN) source->last_unknown = last;
    source->filled = last;
}

SA_INLINE int16_t clamp_cell(int64_t cell) { return (int16_t)sa_max(-1, sa_min(cell, MOST_WIDTH)); }

/* Computes `width` cells of a block from cell `first` on, in band->work. Returns their best score. */
static int32_t compute(sa_band *band, const sa_extension *extension, const stored_block *block, int64_t first,
                       int64_t width, int16_t *record) {
    sa_band_block *sweep = &band->sweep;
    int64_t middle = (block - band->blocks) * SA_BLOCK_ROWS / 2, left = block->left + first;
    sweep->front = (sa_front){band->work, width};
    band->backend->move_front(sweep->front, block->front, (int)first, 0, sweep->floor);
    sweep->target = target_lanes(band) + middle + 1 + left;
    sweep->query = query_lanes(band) - (middle - left);
    sweep->record = record;
    sweep->flagged = block->flagged;
    sweep->fenced = false;
    for (int odd = 0; odd < 2; odd++) {
        /* A cell's shift is 2 × (left + cell), plus 1 in the block's even rows. */
        sweep->first[odd] = clamp_cell(((extension->lowest_shift + odd) >> 1) - left);
        sweep->last[odd] = clamp_cell(((extension->highest_shift - 1 + odd) >> 1) - left);
        sweep->fenced |= sweep->first[odd] > 0 || sweep->last[odd] < width - 1;
    }
    return band->backend->sweep_block(sweep) + block->offset - band->scoring->gap_extend * SA_BLOCK_ROWS;
}

/* Whether a strip has a cell's true score: what it misses beyond an edge spreads a cell in two rows. */
SA_INLINE bool holds(const strip *part, const stored_block *block, int64_t line, int64_t cell) {
    int64_t spread = line / 2 + 1, end = part->first + part->width;
    return part->block == block && (cell >= part->first + spread || !part->first) &&
           (cell < end - spread || end == block->front.width);
}

SA_INLINE int32_t score_in(const sa_band *band, const strip *part, int64_t line, int64_t cell) {
    return part->rows[line * part->width + cell - part->first] + part->block->offset -
           band->scoring->gap_extend * (int32_t)(line + 1);
}

/* `way` is the strip to compute anew if neither holds the cell. */
SA_INLINE int32_t score_at(sa_band *band, const sa_extension *extension, int64_t row, int64_t used_target, int way) {
    if (row <= 0) return row == 0 && used_target == 0 ? 0 : NO_SCORE;
    const stored_block *block = band->blocks + (uint64_t)(row - 1) / SA_BLOCK_ROWS;
    int64_t line = (uint64_t)(row - 1) % SA_BLOCK_ROWS, cell = used_target - ((row + 1) >> 1) - block->left;
    if (cell < 0 || cell >= block->front.width) return NO_SCORE;
    strip *part = band->strips + !holds(band->strips, block, line, cell);
    if (!holds(part, block, line, cell)) {
        part = band->strips + way;
        part->block = block;
        part->width = sa_min(STRIP_WIDTH, block->front.width);
        part->first = sa_max(0, sa_min(cell - STRIP_WIDTH / 2, block->front.width - part->width));
        compute(band, extension, block, part->first, part->width, part->rows);
    }
    return score_in(band, part, line, cell);
}

/* The first cell of a block that has this score, which is the block's best. With `longest`, it is the one that
   has used most of the target, and then of the query; or row 0 if all lie past an end. */
static place locate(sa_band *band, const sa_extension *extension, int64_t number, int32_t score) {
    const stored_block *block = band->blocks + number;
    const int64_t width = block->front.width;
    compute(band, extension, block, 0, width, band->whole_block);
    place last = {0, 0};
    for (int line = 0; line < SA_BLOCK_ROWS; line++) {
        const int16_t *lanes = band->whole_block + line * width;
        int16_t wanted = (int16_t)(score - block->offset + band->scoring->gap_extend * (line + 1)), found = 0;
        for (int64_t cell = 0; cell < width; cell++) found |= lanes[cell] == wanted;
        if (!found) continue;
        for (int64_t cell = 0, row = number * SA_BLOCK_ROWS + line + 1; cell < width; cell++) {
            if (lanes[cell] != wanted) continue;
            place here = {row, (row + 1) / 2 + block->left + cell};
            if (!extension->longest) return here;
            if (here.used_target >= last.used_target && here.used_target <= extension->target_left &&
                row - here.used_target <= extension->query_left)
                last = here;
        }
    }
    return last;
}

/* The score of the pair that brings a path to these numbers of bases. */
SA_INLINE int32_t pair_score(const sa_band *band, const sa_extension *extension, int64_t target, int64_t query) {
    return sa_score(band->scoring, extension->target[extension->direction * (target - 1)],
                    extension->query[extension->direction * (query - 1)]);
}

/* How many pairs in a row lead to a cell, as far as the first strip shows. Takes them off the cell's `score`.
   Most of a path is found this way, since a diagonal keeps its cell's number throughout a block. */
static int64_t pairs_in_strip(const sa_band *band, const sa_extension *extension, place end, int32_t *score) {
    const strip *part = band->strips;
    const stored_block *block = band->blocks + (end.row - 1) / SA_BLOCK_ROWS;
    const int64_t line = (end.row - 1) % SA_BLOCK_ROWS, cell = end.used_target - (end.row + 1) / 2 - block->left;
    const int64_t target = end.used_target, query = end.row - target, most = sa_min(line / 2, sa_min(target, query));
    if (!holds(part, block, line, cell)) return 0;
    int64_t pairs = 0;
    for (; pairs < most; pairs++) {
        const int32_t before = score_in(band, part, line - 2 * (pairs + 1), cell);
        if (before + pair_score(band, extension, target - pairs, query - pairs) != *score) break;
        *score = before;
    }
    return pairs;
}

/* Writes the path from the corner to `end`, leaving out what lies past `last_row` and any gap at its end.
   Moves the extension's corner there, and gives the score there. Ties prefer a pair, then the shorter gap. */
static sa_status trace(sa_band *band, sa_extension *extension, place end, int64_t last_row, sa_buffer *path,
                       int32_t *path_score) {
    const sa_scoring *scoring = band->scoring;
    const int direction = extension->direction;
    int64_t row = end.row, target = end.used_target;
    band->strips[0].block = band->strips[1].block = NULL;
    int32_t score = score_at(band, extension, row, target, 0);
    place kept = {0, 0};
    *path_score = 0;
    while (row > 0) {
        int64_t query = row - target;
        if (target < 0 || query < 0 || target > extension->target_left || query > extension->query_left)
            return SA_LOST_PATH;
        const int64_t pairs = kept.row ? pairs_in_strip(band, extension, (place){row, target}, &score) : 0;
        if (pairs && !sa_path_append(path, sa_run(SA_PAIR, pairs))) return SA_NO_MEMORY;
        row -= 2 * pairs, target -= pairs, query -= pairs;
        uint32_t run = 0;
        int32_t before = score_at(band, extension, row - 2, target - 1, 0);
        if (target && query && before + pair_score(band, extension, target, query) == score) {
            run = sa_run(SA_PAIR, 1);
            if (!kept.row && row <= last_row) kept = (place){row, target}, *path_score = score;
        }
        for (int64_t length = 1; !run; length++) {
            if (length > row) return SA_LOST_PATH;
            before = score + scoring->gap_open + scoring->gap_extend * (int32_t)length;
            if (length <= target && score_at(band, extension, row - length, target - length, 0) == before)
                run = sa_run(SA_DELETION, length);
            else if (length <= query && score_at(band, extension, row - length, target, 1) == before)
                run = sa_run(SA_INSERTION, length);
        }
        if (kept.row && !sa_path_append(path, run)) return SA_NO_MEMORY;
        row -= sa_run_target(run) + sa_run_query(run);
        target -= sa_run_target(run);
        score = before;
    }
    uint32_t *runs = path->items;
    for (size_t low = 0; low < path->count / 2; low++) {
        uint32_t run = runs[low];
        runs[low] = runs[path->count - 1 - low];
        runs[path->count - 1 - low] = run;
    }
    int64_t used_query = kept.row - kept.used_target;
    extension->target += direction * kept.used_target;
    extension->query += direction * used_query;
    extension->target_left -= kept.used_target;
    extension->query_left -= used_query;
    extension->lowest_shift -= kept.used_target - used_query;
    extension->highest_shift -= kept.used_target - used_query;
    return SA_OK;
}

/* The best cell of the first `rows` that pairs the last base of a sequence, if any scores `least`; else row 0. */
static place best_at_end(sa_band *band, const sa_extension *extension, int64_t rows, int32_t least) {
    place best = {0, 0};
    band->strips[0].block = band->strips[1].block = NULL;
    for (int64_t row = sa_min(extension->target_left, extension->query_left) + 1; row <= rows; row++)
        for (int way = 0; way < 2; way++) {
            int64_t target = way ? row - extension->query_left : extension->target_left, query = row - target;
            if (!(way ? extension->to_query_end : extension->to_target_end) || target < 1 || query < 1 ||
                target > extension->target_left || query > extension->query_left)
                continue;
            int32_t score = score_at(band, extension, row, target, way);
            if (score >= least && score == score_at(band, extension, row - 2, target - 1, way) +
                                               pair_score(band, extension, target, query))
                best = (place){row, target}, least = score;
        }
    return best;
}

/* The best of cells `first` to `last` of a row. */
static int64_t leader(const int16_t *lanes, int64_t first, int64_t last) {
    int64_t best = first;
    for (int64_t cell = first; cell <= last; cell++)
        if (lanes[cell] > lanes[best]) best = cell;
    return best;
}

/* Two bits for each of SA_BAND_PAD cells from `cell` on: whether it is alive in either of the last two rows. */
SA_INLINE uint64_t live_cells(sa_front front, int64_t cell, int32_t alive, int32_t gap_extend) {
    const eight_lanes *even = (eight_lanes *)(sa_front_array(front, SA_EVEN_ROW) + cell);
    const eight_lanes *odd = (eight_lanes *)(sa_front_array(front, SA_ODD_ROW) + cell);
    uint64_t bits = 0;
    for (int part = 0; part < SA_BAND_PAD / 8; part++) {
        eight_lanes live = (even[part] >= (int16_t)(alive - gap_extend)) | (odd[part] >= (int16_t)alive);
        bits |= sa_lane_bits((sa_letters)live, 7) << 16 * part;
    }
    return bits;
}

/* The corner, as cell 0 of the front that a block before the first would have left. */
static sa_front corner_front(sa_band *band, int16_t lane) {
    sa_front front = {band->work, SA_BAND_UNIT};
    for (int64_t cell = 0; cell < sa_front_size(front); cell++) front.cells[cell] = band->sweep.floor;
    for (int array = SA_ODD_ROW; array < SA_FRONT_ARRAYS; array++) *sa_front_array(front, array) = lane;
    return front;
}

sa_status sa_band_advance(sa_band *band, sa_extension *extension, sa_buffer *path) {
    const int32_t gap_extend = band->scoring->gap_extend;
    int32_t best = (int32_t)extension->deficit, block_best = 0, path_score;
    int64_t best_block = -1;
    path->count = 0;
    extension->finished = true;
    if (!extension->target_left || !extension->query_left) return SA_OK;

    lane_source target =
        open_lanes(target_lanes(band), 1, band->target_lane, extension->target, extension->target_left);
    lane_source query = open_lanes(query_lanes(band), -1, band->query_lane, extension->query, extension->query_left);
    const int32_t depth = (int32_t)sa_min(extension->y_drop, band->depth), excess = (int32_t)extension->y_drop - depth;
    int32_t offset = (int32_t)sa_max(0, best - excess) - band->summit, decrease = 0;
    sa_front front = corner_front(band, (int16_t)-offset);
    int16_t *free_cells = band->fronts;
    int64_t left = 0, first = -SA_BLOCK_ROWS / 2, last = SA_BLOCK_ROWS / 2 - 1;

    int64_t middle = 0;
    for (int64_t number = 0;; number++) {
        first = sa_max(first, (extension->lowest_shift >> 1) - left);
        last = sa_min(last, (extension->highest_shift >> 1) - left);
        int64_t width = (last - first + SA_BAND_UNIT) / SA_BAND_UNIT * SA_BAND_UNIT;
        int64_t shift = first - (width - (last - first + 1)) / 2;
        left += shift;
        fill_lanes(&target, 1, extension->direction, middle + 1 + left + width + SA_BLOCK_ROWS / 2);
        fill_lanes(&query, -1, extension->direction, middle - left + SA_BLOCK_ROWS / 2);
        bool unknown = target.last_unknown > middle + left || query.last_unknown > middle - left - width;
        stored_block *block = band->blocks + number;
        *block = (stored_block){{free_cells, width}, (int32_t)left, offset, unknown || band->asymmetric};
        band->backend->move_front(block->front, front, (int)shift, decrease, band->sweep.floor);
        free_cells += sa_front_size(block->front);

        /* Most blocks lie past the alignment's end, too far down to hold a new best cell. */
        band->sweep.hopeless = !excess && block_best + band->rise < best;
        block_best = compute(band, extension, block, 0, width, NULL);
        front.width = width;
        middle += SA_BLOCK_ROWS / 2;
        extension->cells += SA_BLOCK_ROWS * width;
        if (block_best > best) best = block_best, best_block = number;
        else if (block_best == best && extension->longest && locate(band, extension, number, best).row)
            best_block = number;
        /* With no excess this is the best score. */
        int32_t summit_score = (int32_t)sa_max(best - excess, block_best);
        decrease = (int32_t)sa_max(0, gap_extend * SA_BLOCK_ROWS + (summit_score - band->summit - offset));
        offset += decrease - gap_extend * SA_BLOCK_ROWS;

        /* The live cells: inside both sequences, and within the depth in either of the last rows. */
        const int16_t *odd = sa_front_array(front, SA_ODD_ROW);
        int32_t alive = band->summit + decrease - depth;
        first = sa_max(0, sa_max(-middle, middle - extension->query_left) - left);
        last = sa_min(width - 1, sa_min(middle, extension->target_left - middle) - left);
        for (uint64_t live = 0; !live && first <= last;) {
            live = live_cells(front, first, alive, gap_extend);
            first += live ? __builtin_ctzll(live) / 2 : SA_BAND_PAD;
        }
        for (uint64_t live = 0; !live && first <= last;) {
            live = live_cells(front, last + 1 - SA_BAND_PAD, alive, gap_extend);
            last -= live ? __builtin_clzll(live) / 2 : SA_BAND_PAD;
        }
        if (first > last) break;

        int64_t row = 2 * middle;
        bool climbing = best_block == number && row >= SETTLED_ROWS;
        if (climbing || row >= MOST_ROWS - SA_BLOCK_ROWS || free_cells - band->fronts >= MOST_CELLS) {
            place end = climbing ? locate(band, extension, number, best)
                                 : (place){row, middle + left + leader(odd, first, last)};
            sa_status status = trace(band, extension, end, end.row - (climbing ? REDONE_ROWS : 0), path, &path_score);
            if (status == SA_OK && !path->count) status = trace(band, extension, end, end.row, path, &path_score);
            extension->deficit = climbing ? 0 : best - path_score;
            extension->finished = !path->count || extension->deficit > extension->y_drop;
            return status;
        }
        /* A gap carries an edge cell's score outwards for as long as that stays alive. */
        first -= sa_min(SA_BLOCK_ROWS / 2, 3 + (int32_t)sa_max(0, odd[first] - alive) / (2 * gap_extend));
        last += sa_min(SA_BLOCK_ROWS / 2, 3 + (int32_t)sa_max(0, odd[last] - alive) / (2 * gap_extend));
    }
    place end = {0, 0};
    if (extension->to_target_end || extension->to_query_end)
        end = best_at_end(band, extension, 2 * middle, best - (int32_t)extension->y_drop);
    extension->at_end = end.row > 0;
    if (!end.row && best_block < 0) return SA_OK;
    if (!end.row) end = locate(band, extension, best_block, best);
    return trace(band, extension, end, end.row, path, &path_score);
}
