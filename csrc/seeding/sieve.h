/* What becomes of one position's seed matches, however they were found: filters, thinning, then the hit list. */
#ifndef SA_SIEVE_H
#define SA_SIEVE_H

#include "seeding/join.h"

enum {
    SA_HIT_BATCH = 1024,
    SA_MATCH_BATCH = 1 << 20,
    SA_PREFETCH_DISTANCE = 64,
    SA_GROUP_PAIRS = 1 << 14, /* A group of sites meets at most this many candidates in all, unless it has one. */
    SA_BATCH_SITES = 128,
    SA_BATCH_CANDIDATES = 1024, /* A batch of sites ends once it has either. */
    SA_WAITING = 32,            /* Matches that wait for the ceiling, while their planes are fetched. */
    SA_HIGHEST_COST = 192,
    SA_RARE_COST = 80, /* Chance so seldom gives flanks this close that the ceiling would only waste time. */
};

/* Seed positions of one text, with what the filters need of each. */
typedef struct {
    sa_planes *flanks;
    sa_planes *windows;            /* Filled only for a hash that is not exact. */
    sa_surroundings *surroundings; /* Filled only on request. */
    uint32_t *positions, *slots;
    size_t count, capacity;
} sa_sites;

/* The position of the other text that the candidates match. */
typedef struct {
    sa_planes flanks;
    uint32_t position;
    bool is_query;
} sa_own_site;

typedef struct {
    uint32_t target, query;
} sa_match;

/* One thread's state. A candidate is an index into some sites. */
typedef struct {
    const sa_join *join;
    sa_buffer candidates, pairs, owners;
    sa_match waiting[SA_WAITING]; /* A ring. No match is at position 0, which marks an empty place. */
    size_t next_place;
    uint64_t hits[SA_HIT_BATCH];
    size_t hit_count, matches, skipped_positions, dropped_hits; /* Since the last flush. */
} sa_sieve;

/* Sets the count, losing the contents. The sites start zeroed, and their owner frees `flanks`. */
static inline bool sa_sites_resize(sa_sites *sites, size_t count) {
    if (count >= sites->capacity) {
        size_t capacity = (count + count / 2 + 64) & ~(size_t)1; /* Even, to align the surroundings. */
        free(sites->flanks);
        void *memory;
        *sites = (sa_sites){0};
        if (posix_memalign(&memory, 64,
                           capacity * (2 * sizeof(sa_planes) + sizeof(sa_surroundings) + 2 * sizeof(uint32_t))))
            return false;
        sites->flanks = memory, sites->windows = sites->flanks + capacity;
        sites->surroundings = (sa_surroundings *)(sites->windows + capacity);
        sites->positions = (uint32_t *)(sites->surroundings + capacity), sites->slots = sites->positions + capacity;
        sites->capacity = capacity;
    }
    sites->count = count;
    return true;
}

/* Makes these positions the sites. Slots are counted from the start of their partition. */
static inline bool sa_sites_read(sa_sites *into, const sa_text *from, const sa_hasher *hasher,
                                 const uint32_t *positions, size_t count, bool with_surroundings) {
    if (!sa_sites_resize(into, count)) return false;
    const sa_sites sites = *into;
    const sa_text text = *from;
    const int span = hasher->span;
    const bool exact = hasher->exact;
    /* Often the low bits all go to choosing the partition. */
    const bool high_decides = hasher->partition_bits == __builtin_popcountll(hasher->inspected_mask);
    const uint32_t last_slot = (1u << (hasher->slot_bits - hasher->partition_bits)) - 1;
    for (size_t item = 0; item < count; item++) {
        if (item + SA_PREFETCH_DISTANCE < count) {
            const uint32_t coming = positions[item + SA_PREFETCH_DISTANCE];
            __builtin_prefetch(text.planes + (coming + (with_surroundings ? span - 128 : -32)) / 64);
            __builtin_prefetch((const uint64_t *)(text.planes + (coming + span) / 64 + 2) - 1); /* The last read. */
        }
        uint32_t position = sites.positions[item] = positions[item];
        sa_planes around = sa_text_window(&text, position - 32);
        sa_planes window = span <= 32 ? around >> 32 : sa_text_window(&text, position);
        sa_planes after = sa_text_window(&text, position + span);
        sites.flanks[item] = (around & 0xffffffffu) | after << 32;
        if (with_surroundings) sites.surroundings[item] = sa_surroundings_of(&text, position, span);
        const uint32_t slot = high_decides ? sa_hash_plane(hasher->high, window[0], span) : sa_hash(hasher, window);
        sites.slots[item] = slot & last_slot;
        if (!exact) sites.windows[item] = window;
    }
    return true;
}

/* Of `count` candidates from the `first` on, drops those that share a slot with a window's word by chance. */
SA_INLINE size_t sa_sieve_drop_collisions(sa_sieve *sieve, const sa_sites *sites, sa_planes window, size_t first,
                                          size_t count) {
    const sa_hasher *hasher = sieve->join->hasher;
    uint32_t *restrict candidates = (uint32_t *)sieve->candidates.items + first;
    size_t kept = 0;
    for (size_t item = 0; item < count; item++) {
        candidates[kept] = candidates[item];
        kept += sa_seed_matches(hasher, sites->windows[candidates[item]], window);
    }
    return kept;
}

SA_INLINE bool sa_sieve_reserve(sa_sieve *sieve, size_t count) {
    count += SA_BATCH_CANDIDATES + 2 * SA_SLACK;
    return sa_buffer_reserve(&sieve->candidates, count, sizeof(uint32_t)) &&
           sa_buffer_reserve(&sieve->owners, count / SA_SLACK + SA_SLACK, sizeof(uint16_t)) &&
           sa_buffer_reserve(&sieve->pairs, count + SA_GROUP_PAIRS, sizeof(sa_close_pair));
}

static inline void sa_sieve_flush(sa_sieve *sieve) {
    sa_hit_list *output = sieve->join->output;
    size_t count = __atomic_add_fetch(&output->count, sieve->hit_count, __ATOMIC_RELAXED);
    size_t matches = __atomic_add_fetch(&output->matches, sieve->matches, __ATOMIC_RELAXED);
    __atomic_add_fetch(&output->skipped_positions, sieve->skipped_positions, __ATOMIC_RELAXED);
    __atomic_add_fetch(&output->dropped_hits, sieve->dropped_hits, __ATOMIC_RELAXED);
    if (count <= output->capacity)
        memcpy(output->hits + count - sieve->hit_count, sieve->hits, sieve->hit_count * sizeof *sieve->hits);
    if (count > output->most_hits || matches > output->most_matches)
        __atomic_store_n(&output->stopped, true, __ATOMIC_RELAXED);
    sieve->hit_count = sieve->matches = sieve->skipped_positions = sieve->dropped_hits = 0;
}

SA_INLINE bool sa_sieve_is_stopped(sa_sieve *sieve) {
    if (__builtin_expect(sieve->matches > SA_MATCH_BATCH, 0)) sa_sieve_flush(sieve);
    return __atomic_load_n(&sieve->join->output->stopped, __ATOMIC_RELAXED);
}

/* How many hits a query position with so many matches may keep. Counts what thinning leaves out. */
SA_INLINE size_t sa_sieve_quota(sa_sieve *sieve, uint32_t position, size_t matches) {
    size_t quota = sa_thinning_quota(sieve->join->thinning, position, matches);
    sieve->skipped_positions += !quota;
    if (quota && matches > SA_MOST_COMPARED) sieve->dropped_hits += matches - SA_MOST_COMPARED;
    return quota;
}

SA_INLINE sa_match sa_match_of(bool own_is_query, uint32_t own, uint32_t other) {
    return own_is_query ? (sa_match){other, own} : (sa_match){own, other};
}

SA_INLINE void sa_sieve_store(sa_sieve *sieve, sa_match match) {
    if (sieve->hit_count == SA_HIT_BATCH) sa_sieve_flush(sieve);
    sieve->hits[sieve->hit_count++] = sa_hit(match.target, match.query, sieve->join->seed_number);
}

/* Puts a match in the ring, and stores the one that has waited longest if the ceiling allows it. */
static inline void sa_sieve_queue(sa_sieve *sieve, sa_match match) {
    const sa_join *join = sieve->join;
    const uint32_t span = (uint32_t)join->hasher->span;
    sa_ceiling_prefetch(join->target, match.target + span);
    sa_ceiling_prefetch(join->query, match.query + span);
    sa_match *place = sieve->waiting + sieve->next_place++ % SA_WAITING, due = *place;
    *place = match;
    if (due.target && sa_ceiling_allows(&join->ceiling, join->target, due.target + span, join->query, due.query + span))
        sa_sieve_store(sieve, due);
}

/* Moves the `wanted` pairs of a query position with the cheapest flanks to the front. */
static inline void sa_sieve_keep_closest(sa_sieve *sieve, uint32_t position, size_t count, size_t wanted) {
    uint32_t by_cost[SA_HIGHEST_COST + 1] = {0};
    sa_close_pair *pairs = sieve->pairs.items;
    for (size_t item = 0; item < count; item++) by_cost[pairs[item].cost]++;
    int cutoff = 0;
    size_t places = wanted;
    for (; by_cost[cutoff] < places; cutoff++) places -= by_cost[cutoff];
    /* Those tied at the cutoff stand in a circle, and the places left go to an arc of it. */
    size_t tied = by_cost[cutoff], seat = sa_thinning_first(position, tied);
    for (size_t item = 0, kept = 0; kept < wanted; item++) {
        if (pairs[item].cost > cutoff) continue;
        if (pairs[item].cost == cutoff) {
            seat = seat + 1 == tied ? 0 : seat + 1;
            if (seat >= places) continue;
        }
        pairs[kept++] = pairs[item];
    }
}

/* Stores a site's matches with the candidates that pass the filters, up to `most_kept`. */
SA_INLINE void sa_sieve_meet(sa_sieve *sieve, const sa_sites *sites, size_t count, sa_own_site own, size_t most_kept) {
    const sa_join *join = sieve->join;
    const sa_flank_limits no_limits = {SA_HIGHEST_COST, SA_HIGHEST_COST};
    uint32_t *candidates = sieve->candidates.items;
    sa_close_pair *pairs = sieve->pairs.items;
    if (!count) return;
    sieve->matches += count;
    if (!join->filtered && count <= most_kept) {
        for (size_t item = 0; item < count; item++)
            sa_sieve_store(sieve, sa_match_of(own.is_query, own.position, sites->positions[candidates[item]]));
        return;
    }
    count = join->backend->filter_flanks(sites->flanks, candidates, count, &own.flanks, 1, NULL,
                                         join->filtered ? join->limits : no_limits, pairs);
    if (count > most_kept) {
        sa_sieve_keep_closest(sieve, own.position, count, most_kept);
        sieve->dropped_hits += count - most_kept;
        count = most_kept;
    }
    for (size_t item = 0; item < count; item++) {
        sa_match match = sa_match_of(own.is_query, own.position, sites->positions[pairs[item].candidate]);
        if (!join->filtered || pairs[item].cost <= SA_RARE_COST) sa_sieve_store(sieve, match);
        else sa_sieve_queue(sieve, match);
    }
}

static inline sa_status sa_sieve_finish(sa_sieve *sieve, bool complete) {
    for (int place = 0; place < SA_WAITING; place++) sa_sieve_queue(sieve, (sa_match){0, 0});
    sa_sieve_flush(sieve);
    free(sieve->candidates.items);
    free(sieve->pairs.items);
    free(sieve->owners.items);
    return complete ? SA_OK : SA_NO_MEMORY;
}

#endif
