#include "seeding/seed_index.h"

enum { PREFETCH_DISTANCE = 16 };

/* The places of a seed whose low bits, by their XOR, make one bit of the slot. */
static uint64_t places_behind(const sa_hasher *hasher, int slot_bit) {
    uint64_t places = 0;
    for (int place = 0; place < 64; place++)
        places |= (uint64_t)(hasher->low[place / 8][1 << place % 8] >> slot_bit & 1) << place;
    return places;
}

/* Counts each selected seed in its partition, and lists it there unless `positions` is NULL. */
SA_INLINE void distribute(const sa_text *text, const sa_hasher *hasher, sa_selection selection, int64_t start,
                          int64_t end, uint32_t *restrict cursors, uint32_t *restrict positions) {
    const int span = hasher->span, shift = hasher->slot_bits - hasher->partition_bits;
    uint64_t slice_places[32];
    for (int bit = 0; bit < selection.slice_bits; bit++)
        slice_places[bit] = places_behind(hasher, hasher->slot_bits - selection.slice_bits + bit);
    for (int64_t word = start / 64; word * 64 < end; word++) {
        uint64_t starts = selection.starts ? selection.starts[word] : ~0ull;
        if (!starts || !(starts &= sa_text_seed_starts(text, word, span, start, end))) continue;
        const uint64_t low = text->planes[word][1], coming = text->planes[word + 1][1];
        /* A slice is picked for 64 positions at once, so those of other slices cost next to nothing. */
        for (int bit = 0; bit < selection.slice_bits; bit++) {
            uint64_t agree = selection.slice >> bit & 1 ? 0 : ~0ull;
            for (uint64_t places = slice_places[bit]; places; places &= places - 1)
                agree ^= sa_bits_from(low, coming, __builtin_ctzll(places));
            starts &= agree;
        }
        /* Shifting two words as one is slow, so a seed that allows it is read from one word: half a word at a time. */
        for (int half = 0; half < 64; half += 32) {
            const uint64_t near = sa_bits_from(low, coming, half), far = coming >> half;
            for (uint32_t bits = (uint32_t)(starts >> half); bits; bits &= bits - 1) {
                const int bit = __builtin_ctz(bits);
                const uint64_t window = span <= 32 ? near >> bit : sa_bits_from(near, far, bit);
                const uint32_t place = cursors[sa_hash_plane(hasher->low, window, span) >> shift]++;
                if (!positions) continue;
                positions[place] = (uint32_t)(word * 64 + half + bit);
                /* Thousands of streams are more than the processor follows by itself. */
                __builtin_prefetch(positions + place + PREFETCH_DISTANCE, 1, 2);
            }
        }
    }
}

void sa_partition_count(const sa_text *text, const sa_hasher *hasher, const sa_selection *selection, int64_t start,
                        int64_t end, uint32_t *counts) {
    distribute(text, hasher, *selection, start, end, counts, NULL);
}

void sa_partition_fill(const sa_text *text, const sa_hasher *hasher, const sa_selection *selection, int64_t start,
                       int64_t end, uint32_t *cursors, uint32_t *positions) {
    if (positions) distribute(text, hasher, *selection, start, end, cursors, positions);
}

typedef struct {
    uint32_t position, slot;
} entry;

sa_status sa_index_sort(const sa_index *index, const uint32_t *bounds, int64_t first, int64_t last) {
    const sa_hasher *hasher = index->hasher;
    size_t slots = (size_t)1 << (hasher->slot_bits - hasher->partition_bits);
    sa_buffer scratch = {0};
    for (int64_t partition = first; partition < last; partition++) {
        uint32_t start = bounds[partition], count = bounds[partition + 1] - start;
        if (!sa_buffer_reserve(&scratch, count, sizeof(entry))) {
            free(scratch.items);
            return SA_NO_MEMORY;
        }
        entry *entries = scratch.items;
        const uint32_t *positions = index->positions + start;
        uint32_t *table = index->table + partition * slots;
        memset(table, 0, slots * sizeof *table);
        for (uint32_t item = 0; item < count; item++) {
            if (item + PREFETCH_DISTANCE < count)
                __builtin_prefetch(index->text->planes + positions[item + PREFETCH_DISTANCE] / 64);
            uint32_t slot = sa_hash(hasher, sa_text_window(index->text, positions[item])) & (slots - 1);
            entries[item] = (entry){positions[item], slot};
            table[slot]++;
        }
        sa_slot_ends(table, slots, start);
        for (uint32_t item = count; item--;) index->positions[--table[entries[item].slot]] = entries[item].position;
    }
    free(scratch.items);
    return SA_OK;
}
