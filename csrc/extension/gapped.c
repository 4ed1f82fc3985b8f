#include "extension/gapped.h"

#include <pthread.h>

#include "extension/gentle.h"
#include "extension/pair_set.h"
#include "extension/skew.h"

enum {
    ANCHOR_WINDOW = 31, /* An alignment is forced through the middle of an HSP's best window. */
    LOOKAHEAD = 1024,   /* Extensions that may wait for an earlier one. */
    LOCK_ATTEMPTS = 64,
    LOCK_PAUSE = 512,
};

/* One direction from an anchor. */
typedef struct {
    sa_buffer path;
    int64_t score, target_length, query_length;
    bool at_end; /* It stops at a record's end, and is not to be shortened. */
} side;

typedef struct {
    const sa_hsp *hsp;
    int64_t target, query; /* The anchor pair. */
    side sides[2];         /* Backwards and forwards. */
    bool done, failed;
} job;

struct sa_gapped {
    sa_gapped_settings settings;
    pthread_mutex_t lock; /* Guards all below, and the pile. */
    pthread_cond_t progress;
    const sa_hsp *hsps;
    size_t hsp_count, next_hsp;
    job jobs[LOOKAHEAD];
    size_t started, settled;
    sa_pair_set pairs;
    sa_gapped_results results;
    bool stopped;
};

/* The lock is held for microseconds, and falling asleep on it takes far longer than that. */
static void lock(sa_gapped *gapped) {
    for (int attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
        if (!pthread_mutex_trylock(&gapped->lock)) return;
        /* A pause leaves the lock's cache line to its holder. */
        for (volatile int pause = 0; pause < LOCK_PAUSE; pause++) continue;
    }
    pthread_mutex_lock(&gapped->lock);
}

sa_gapped *sa_gapped_create(const sa_gapped_settings *settings) {
    sa_gapped *gapped = calloc(1, sizeof *gapped);
    if (!gapped) return NULL;
    gapped->settings = *settings;
    pthread_mutex_init(&gapped->lock, NULL);
    pthread_cond_init(&gapped->progress, NULL);
    return gapped;
}

static void free_paths(job *task) {
    for (int way = 0; way < 2; way++) free(task->sides[way].path.items);
    memset(task->sides, 0, sizeof task->sides);
}

void sa_gapped_destroy(sa_gapped *gapped) {
    if (!gapped) return;
    for (size_t number = gapped->settled; number < gapped->started; number++)
        free_paths(gapped->jobs + number % LOOKAHEAD);
    free(gapped->pairs.pieces);
    free(gapped->results.alignments.items);
    free(gapped->results.runs.items);
    pthread_mutex_destroy(&gapped->lock);
    pthread_cond_destroy(&gapped->progress);
    free(gapped);
}

void sa_gapped_load(sa_gapped *gapped, const sa_hsp *hsps, size_t count) {
    lock(gapped);
    gapped->hsps = hsps;
    gapped->hsp_count = count;
    gapped->next_hsp = 0;
    pthread_mutex_unlock(&gapped->lock);
}

const sa_gapped_results *sa_gapped_results_of(const sa_gapped *gapped) { return &gapped->results; }

size_t sa_gapped_taken(sa_gapped *gapped) {
    lock(gapped);
    size_t taken = gapped->next_hsp;
    pthread_mutex_unlock(&gapped->lock);
    return taken;
}

void sa_gapped_cancel(sa_gapped *gapped) {
    lock(gapped);
    gapped->stopped = true;
    pthread_cond_broadcast(&gapped->progress);
    pthread_mutex_unlock(&gapped->lock);
}

static void choose_anchor(const sa_gapped_settings *settings, job *task) {
    const sa_hsp *hsp = task->hsp;
    const uint8_t *target = settings->target->codes + hsp->target_start;
    const uint8_t *query = settings->query->codes + hsp->query_start;
    int64_t window = sa_min(ANCHOR_WINDOW, hsp->length), score = 0, best = 0, best_start = 0;
    for (int64_t start = 1; start + window <= hsp->length; start++) {
        score += sa_score(settings->scoring, target[start + window - 1], query[start + window - 1]) -
                 sa_score(settings->scoring, target[start - 1], query[start - 1]);
        if (score > best) best = score, best_start = start;
    }
    /* A mismatch as the anchor could end up as the alignment's last column. An HSP ends with a match. */
    int64_t offset = best_start + window / 2;
    while (offset + 1 < hsp->length && sa_score(settings->scoring, target[offset], query[offset]) <= 0) offset++;
    task->target = hsp->target_start + offset;
    task->query = hsp->query_start + offset;
}

/* Cuts a path that starts at (target, query) before its first taken pair. Returns whether it had one. */
static bool cut_at_taken(const sa_pair_set *pairs, sa_buffer *path, int64_t target, int64_t query, int direction) {
    uint32_t *runs = path->items;
    for (size_t item = 0; item < path->count; item++) {
        if (sa_run_kind(runs[item]) == SA_PAIR) {
            int64_t length = sa_pair_set_free_length(pairs, target, query, sa_run_length(runs[item]), direction);
            if (length < sa_run_length(runs[item])) {
                runs[item] = sa_run(SA_PAIR, length);
                path->count = item + (length > 0);
                return true;
            }
        }
        target += direction * sa_run_target(runs[item]);
        query += direction * sa_run_query(runs[item]);
    }
    return false;
}

/* Shortens a side to its best-scoring prefix, the shortest or longest of equals, unless it is at an end. Measures it. */
static void trim(const sa_gapped_settings *settings, const job *task, side *part, int direction) {
    const uint8_t *target = settings->target->codes + task->target, *query = settings->query->codes + task->query;
    uint32_t *runs = part->path.items;
    int64_t score = 0, best = 0, used_target = 0, used_query = 0, last_length = 0;
    size_t best_count = 0;
    part->target_length = part->query_length = 0;
    for (size_t item = 0; item < part->path.count; item++) {
        int64_t length = sa_run_length(runs[item]), best_step = 0;
        if (sa_run_kind(runs[item]) != SA_PAIR)
            score -= settings->scoring->gap_open + settings->scoring->gap_extend * length;
        else
            for (int64_t step = 1; step <= length; step++) {
                score += sa_score(settings->scoring, target[direction * (used_target + step)],
                                  query[direction * (used_query + step)]);
                best_step += (step - best_step) & ((best - score - settings->longest) >> 63);
                best = sa_max(best, score);
            }
        if (part->at_end) best = score, best_step = length;
        if (best_step) {
            best_count = item + 1, last_length = best_step;
            part->target_length = used_target + best_step;
            part->query_length = used_query + best_step;
        }
        used_target += sa_run_target(runs[item]);
        used_query += sa_run_query(runs[item]);
    }
    part->score = best;
    part->path.count = best_count;
    if (best_count) runs[best_count - 1] = sa_run(SA_PAIR, last_length);
}

static int64_t total_score(const sa_gapped_settings *settings, const job *task, const side sides[2]) {
    return sides[0].score + sides[1].score +
           sa_score(settings->scoring, settings->target->codes[task->target], settings->query->codes[task->query]);
}

/* One side of the HSP itself, as far as no alignment holds it. Its path is `run`. Holds the lock. */
static side gapless_side(const sa_gapped *gapped, const job *task, int direction, uint32_t *run) {
    int64_t before = task->target - task->hsp->target_start;
    side part = {.path = {run, 1, 1}};
    *run = sa_run(SA_PAIR, direction < 0 ? before : task->hsp->length - 1 - before);
    cut_at_taken(&gapped->pairs, &part.path, task->target + direction, task->query + direction, direction);
    trim(&gapped->settings, task, &part, direction);
    return part;
}

/* Whether earlier alignments leave too little of a job's HSP. Once true, it stays true. Holds the lock. */
static bool is_taken(const sa_gapped *gapped, const job *task) {
    const sa_hsp *hsp = task->hsp;
    if (!sa_pair_set_free_length(&gapped->pairs, task->target, task->query, 1, 1)) return true;
    if (sa_pair_set_free_length(&gapped->pairs, hsp->target_start, hsp->query_start, hsp->length, 1) == hsp->length)
        return false;
    uint32_t runs[2];
    side sides[2] = {gapless_side(gapped, task, -1, runs), gapless_side(gapped, task, 1, runs + 1)};
    return total_score(&gapped->settings, task, sides) < hsp->needed;
}

static int64_t room(const sa_text *text, int64_t position, int direction) {
    int64_t record = sa_text_record(text, position);
    return direction > 0 ? text->starts[record + 1] - 2 - position : position - text->starts[record];
}

static bool stops_at_end(const uint8_t *ends, const sa_text *text, int64_t position, int direction) {
    return ends && ends[2 * sa_text_record(text, position) + (direction > 0)];
}

static sa_skew_walk skew_walk(const sa_gapped_settings *settings, const job *task, int direction) {
    return (sa_skew_walk){.target = settings->target->codes + task->target + direction,
                          .query = settings->query->codes + task->query + direction,
                          .scoring = settings->scoring,
                          .direction = direction,
                          .y_drop = settings->y_drop,
                          .stopped = !settings->skew_toll};
}

typedef struct {
    sa_band *band;
    sa_buffer stretch;
    int64_t cells;
} workspace;

/* Extends one side. Unless it is a trial, it stops early where that cannot change the result. */
static sa_status extend_side(sa_gapped *gapped, workspace *space, job *task, int direction, bool trial) {
    const sa_gapped_settings *settings = &gapped->settings;
    side *part = task->sides + (direction > 0);
    int64_t clearance = sa_min(settings->band, task->hsp->clearance);
    sa_extension extension = {
        .target = settings->target->codes + task->target + direction,
        .query = settings->query->codes + task->query + direction,
        .target_left = room(settings->target, task->target, direction),
        .query_left = room(settings->query, task->query, direction),
        .direction = direction,
        .y_drop = trial ? settings->trial_drop : settings->y_drop,
        .lowest_shift = -(direction < 0 ? clearance : settings->band),
        .highest_shift = direction > 0 ? clearance : settings->band,
        .longest = settings->longest,
        .to_target_end = stops_at_end(settings->target_ends, settings->target, task->target, direction),
        .to_query_end = stops_at_end(settings->query_ends, settings->query, task->query, direction),
    };
    sa_skew_walk walk = skew_walk(settings, task, direction);
    part->path.count = 0;
    while (!extension.finished && !(walk.stopped && walk.limit)) {
        int64_t target = extension.target - settings->target->codes, query = extension.query - settings->query->codes;
        sa_status status = sa_band_advance(space->band, &extension, &space->stretch);
        if (status != SA_OK) return status;
        extension.finished |= trial;
        if (!extension.finished) {
            lock(gapped);
            task->failed = gapped->stopped || is_taken(gapped, task);
            extension.finished =
                task->failed || cut_at_taken(&gapped->pairs, &space->stretch, target, query, direction);
            pthread_mutex_unlock(&gapped->lock);
        }
        for (size_t item = 0; item < space->stretch.count; item++)
            if (!sa_path_append(&part->path, ((uint32_t *)space->stretch.items)[item])) return SA_NO_MEMORY;
        sa_skew_follow(&walk, &space->stretch);
    }
    sa_skew_cut(&walk, &part->path);
    space->cells += extension.cells;
    part->at_end = extension.at_end;
    trim(settings, task, part, direction);
    return SA_OK;
}

static sa_status extend(sa_gapped *gapped, workspace *space, job *task) {
    const sa_gapped_settings *settings = &gapped->settings;
    sa_status status = SA_OK;
    for (int trial = task->hsp->score < settings->trial_score; trial >= 0; trial--) {
        for (int direction = -1; direction <= 1 && status == SA_OK && !task->failed; direction += 2)
            status = extend_side(gapped, space, task, direction, trial);
        task->failed |= trial && total_score(settings, task, task->sides) < settings->trial_score;
    }
    return status;
}

/* Whether a path from (target, query) needs simple repeats to reach this score. */
static bool rests_on_simple_repeats(const sa_gapped_settings *settings, const sa_buffer *path, int64_t target,
                                    int64_t query, int64_t needed) {
    sa_gentle_walk walk = {.target = settings->target, .query = settings->query, .scoring = settings->scoring};
    const uint32_t *runs = path->items;
    for (size_t item = 0; item < path->count && walk.best < needed; item++) {
        if (sa_run_kind(runs[item]) == SA_PAIR)
            sa_gentle_pairs(&walk, target, query, sa_run_length(runs[item]), needed);
        else sa_gentle_gap(&walk, sa_run_length(runs[item]));
        target += sa_run_target(runs[item]);
        query += sa_run_query(runs[item]);
    }
    return walk.best < needed;
}

/* Records a finished job's alignment, if what earlier ones left of it is good enough. Holds the lock. */
static bool settle(sa_gapped *gapped, job *task) {
    const sa_gapped_settings *settings = &gapped->settings;
    sa_gapped_results *results = &gapped->results;
    if (is_taken(gapped, task)) return true;
    if (settings->pile && sa_pile_buries(settings->pile, sa_hsp_box(task->hsp))) return results->buried++, true;
    results->extensions++;
    if (task->failed) return true;
    for (int direction = -1; direction <= 1; direction += 2) {
        side *part = task->sides + (direction > 0);
        if (cut_at_taken(&gapped->pairs, &part->path, task->target + direction, task->query + direction, direction)) {
            sa_skew_walk walk = skew_walk(settings, task, direction);
            sa_skew_follow(&walk, &part->path);
            sa_skew_cut(&walk, &part->path);
            part->at_end = false;
            trim(settings, task, part, direction);
        }
        /* In a tandem repeat the best path soon jumps to an earlier alignment, and little is left of it. */
        uint32_t run;
        side gapless = gapless_side(gapped, task, direction, &run);
        if (part->at_end || gapless.score <= part->score) continue;
        gapless.path = (sa_buffer){part->path.items, 0, part->path.capacity};
        *part = gapless;
        if (!sa_path_append(&part->path, run)) return false;
    }
    const side *before = task->sides, *after = task->sides + 1;
    sa_found found = {task->target - before->target_length,     task->target + 1 + after->target_length,
                      task->query - before->query_length,       task->query + 1 + after->query_length,
                      total_score(settings, task, task->sides), 0};
    if (found.score < task->hsp->needed) return true;

    size_t most_runs = before->path.count + 1 + after->path.count;
    if (!sa_buffer_reserve(&results->runs, most_runs, sizeof(uint32_t)) ||
        !sa_buffer_reserve(&results->alignments, 1, sizeof found))
        return false;
    /* A view of the room just reserved, so that no run joins the last alignment's. It never has to grow. */
    sa_buffer path = {(uint32_t *)results->runs.items + results->runs.count, 0, most_runs};
    for (size_t item = before->path.count; item--;) sa_path_append(&path, ((uint32_t *)before->path.items)[item]);
    sa_path_append(&path, sa_run(SA_PAIR, 1));
    for (size_t item = 0; item < after->path.count; item++)
        sa_path_append(&path, ((uint32_t *)after->path.items)[item]);
    int64_t target = found.target_start, query = found.query_start;
    if (rests_on_simple_repeats(settings, &path, target, query, task->hsp->needed)) return true;
    for (size_t item = 0; item < path.count; item++) {
        uint32_t run = ((uint32_t *)path.items)[item];
        if (sa_run_kind(run) == SA_PAIR && !sa_pair_set_add(&gapped->pairs, target, query, sa_run_length(run)))
            return false;
        target += sa_run_target(run);
        query += sa_run_query(run);
    }
    found.runs_end = (int64_t)(results->runs.count += path.count);
    ((sa_found *)results->alignments.items)[results->alignments.count++] = found;
    sa_box box = {found.target_start, found.target_end, found.query_start, found.query_end};
    if (settings->pile) sa_pile_add(settings->pile, box, found.score);
    return true;
}

/* The next HSP that needs extending, as a job; NULL when there is none. Holds the lock. */
static job *start_job(sa_gapped *gapped) {
    while (!gapped->stopped && gapped->next_hsp < gapped->hsp_count) {
        if (gapped->started - gapped->settled == LOOKAHEAD) {
            pthread_cond_wait(&gapped->progress, &gapped->lock);
            continue;
        }
        const sa_hsp *hsp = gapped->hsps + gapped->next_hsp++;
        job *task = gapped->jobs + gapped->started % LOOKAHEAD;
        *task = (job){.hsp = hsp};
        choose_anchor(&gapped->settings, task);
        if (is_taken(gapped, task)) continue;
        gapped->started++;
        /* A buried HSP still takes its turn, so that it is counted the same on any number of threads. */
        task->failed = gapped->settings.pile && sa_pile_buries(gapped->settings.pile, sa_hsp_box(hsp));
        return task;
    }
    return NULL;
}

sa_status sa_gapped_work(sa_gapped *gapped) {
    workspace space = {.band = sa_band_create(gapped->settings.backend, gapped->settings.scoring)};
    sa_status status = space.band ? SA_OK : SA_NO_MEMORY;
    lock(gapped);
    for (job *task; status == SA_OK && (task = start_job(gapped));) {
        if (!task->failed) {
            pthread_mutex_unlock(&gapped->lock);
            status = extend(gapped, &space, task);
            lock(gapped);
        }
        task->done = status == SA_OK;
        while (status == SA_OK && gapped->settled < gapped->started && gapped->jobs[gapped->settled % LOOKAHEAD].done) {
            job *next = gapped->jobs + gapped->settled++ % LOOKAHEAD;
            if (!settle(gapped, next)) status = SA_NO_MEMORY;
            free_paths(next);
        }
        pthread_cond_broadcast(&gapped->progress);
    }
    gapped->stopped |= status != SA_OK;
    gapped->results.cells += space.cells;
    pthread_cond_broadcast(&gapped->progress);
    pthread_mutex_unlock(&gapped->lock);
    sa_band_destroy(space.band);
    free(space.stretch.items);
    return status;
}
