/* The Viterbi step, histogram pruning and the tracking of the best score, for lists and grammars alike.
 * Mirrors vsrphone/search/viterbi.py, which has the drawing, and pruning.py. The active list's order decides ties, so
 * it is kept the same. But to visit each slot less often, pruning and marking wanted units go with the transitions.
 *
 * Each search compiles this file for its own slots. Before including it, a search defines POINTER_BITS, and a
 * `struct slot` with at least these fields:
 *
 *     uint16_t units[SEGMENTS];
 *     uint16_t score;   of its best state
 *     uint16_t chain;   the next slot in the same bucket, counted from 1
 *     uint32_t node, stem;
 */
#ifndef VSR_VITERBI_H
#define VSR_VITERBI_H

#include "core.h"

#define DEAD (VITERBI_DEAD_SCORE << POINTER_BITS)
#define LAST_SEGMENT (SEGMENTS - 1)

/* Anywhere in its file, it also defines how its slots hold tokens, */
static inline int32_t first_of(const struct slot *slot, int segment);
static inline int32_t second_of(const struct slot *slot, int segment);
static inline void set_segment(struct slot *slot, int segment, int32_t first, int32_t second);
static inline void set_exit(struct slot *slot, int32_t token);
/* Adds a score to both states. Returns the least of them and `so_far`, with the score in the word's high half. */
static inline uint32_t add_to_segment(struct slot *slot, int segment, uint32_t score, uint32_t so_far);

/* and what is its own about a node. */
static inline void copy_place(struct slot *to, const struct slot *from);
static inline uint32_t hash_of(const struct slot *slot);
static inline uint32_t stem_of(const struct slot *slot);
static inline int is_opening(const struct slot *slot);
static inline int32_t look_ahead_of(const struct slot *slot);
/* Adds the nodes that this one will newly enter to the histogram, if the search counts them. */
static inline void expect_entries(const struct vsr *vsr, const struct slot *slot, int32_t *histogram, int shift);
/* Whether the node is a pause after which more may be said. */
static inline int is_paused(const struct vsr *vsr, const struct slot *slot);
/* Whether it is the silence after a whole entry or sentence. */
static inline int is_complete(const struct vsr *vsr, const struct slot *slot);

/* A power of two, for a hash table. */
static inline uint32_t buckets_for(uint32_t slots)
{
    uint32_t buckets = 2;
    while (2 * buckets <= slots)
        buckets *= 2;
    return buckets;
}

static inline uint16_t *bucket_of(const struct vsr_active *active, uint32_t hash)
{
    return active->buckets + (hash & (active->bucket_count - 1));
}

static inline void place_active(struct vsr *vsr, struct vsr_arena *arena)
{
    struct vsr_active *active = &vsr->active;
    vsr->review.shared_from = arena->used;
    active->capacity = (uint32_t)vsr->settings.active_nodes;
    active->slots = vsr_take(arena, active->capacity * sizeof(struct slot));
    active->buckets = vsr_take(arena, buckets_for(active->capacity) * sizeof *active->buckets);
}

static inline uint32_t bytes_in_use(const struct vsr_active *active)
{
    return active->count * sizeof(struct slot) + active->bucket_count * sizeof *active->buckets;
}

/* Starts an utterance with one path, at the end of the root's silence, and returns its slot. */
static inline struct slot *begin_in_silence(struct vsr_active *active)
{
    struct slot *root = active->slots;
    for (int segment = 0; segment < SEGMENTS; segment++) {
        set_segment(root, segment, DEAD, segment == LAST_SEGMENT ? 0 : DEAD);
        root->units[segment] = VSR_SILENCE;
    }
    set_exit(root, DEAD);
    root->node = root->score = 0;
    active->count = 1;
    active->best = active->beam_origin = active->has_begun = 0;
    return root;
}

/* The token that leaves a segment with these two. */
static inline int32_t leaving(int32_t first, int32_t second, int32_t skip)
{
    return least(second, first + skip);
}

/* The widest beam, up to `beam`, that holds at most `room` nodes. Every `step`th slot counts for `step` nodes. */
static VSR_SPECIALISED int32_t beam_that_fits(const struct vsr *vsr, int32_t beam, int32_t room, uint32_t step)
{
    const struct slot *slots = vsr->active.slots;
    int32_t origin = vsr->active.beam_origin, histogram[PRUNING_HISTOGRAM_BINS];
    int shift = 0;
    while (beam >> shift >= PRUNING_HISTOGRAM_BINS)
        shift++;
    VSR_UNROLL(8)
    for (int bin = 0; bin < PRUNING_HISTOGRAM_BINS; bin++)
        histogram[bin] = 0;
    for (uint32_t index = 0, count = vsr->active.count; index < count; index += step) {
        int32_t score = slots[index].score - look_ahead_of(slots + index) - origin;
        if (score <= beam) {
            histogram[most(score, 0) >> shift] += (int32_t)step;
            expect_entries(vsr, slots + index, histogram, shift);
        }
    }
    for (int bin = 0; bin <= beam >> shift; bin++) {
        room -= histogram[bin];
        if (room < 0)
            return most((bin << shift) - 1, 0);
    }
    return beam;
}

/* The table shrinks with the list, so that clearing it stays cheap. */
static inline void clear_buckets(struct vsr_active *active)
{
    active->bucket_count = buckets_for((uint32_t)least((int32_t)active->capacity, 2 * (int32_t)active->count + 16));
    VSR_UNROLL(8)
    for (uint32_t bucket = 0; bucket < active->bucket_count; bucket++)
        active->buckets[bucket] = 0;
}

/* Drops the nodes and states beyond the token `limit`, moves the others' tokens on, and takes the last frame's best
 * off them. The buckets must be clear. */
static VSR_OWN_REGISTERS void take_transitions(struct vsr *vsr, int32_t limit)
{
    struct vsr_active *active = &vsr->active;
    struct slot *kept = active->slots;
    uint8_t *wanted = vsr->emission.wanted;
    int32_t loop = vsr->model->loop_penalty << POINTER_BITS, skip = vsr->model->skip_penalty << POINTER_BITS;
    int32_t best = active->best << POINTER_BITS;
    uint32_t count = 0, mask = active->bucket_count - 1;
    for (const struct slot *slot = active->slots, *end = slot + active->count; slot != end; slot++) {
        int32_t own_limit = limit + (look_ahead_of(slot) << POINTER_BITS), arriving = DEAD;
        if (slot->score << POINTER_BITS > own_limit)
            continue;
        VSR_UNROLL(3)
        for (int segment = 0; segment < SEGMENTS; segment++) {
            int32_t first = first_of(slot, segment), second = second_of(slot, segment);
            uint16_t unit = kept->units[segment] = slot->units[segment];
            if (least(first, second) <= own_limit) {
                set_segment(kept, segment, arriving, least(first, second + loop) - best);
                wanted[unit] = 1;
                arriving = leaving(first, second, skip);
                arriving = arriving <= own_limit ? arriving - best : DEAD;
            } else {
                set_segment(kept, segment, arriving, DEAD);
                if (arriving != DEAD)
                    wanted[unit] = 1;
                arriving = DEAD;
            }
        }
        uint16_t *bucket = active->buckets + (hash_of(slot) & mask);
        set_exit(kept, arriving);
        copy_place(kept, slot);
        kept->chain = *bucket;
        *bucket = (uint16_t)++count;
        kept++;
    }
    active->count = count;
}

/* Passes a token to an active node. */
static inline void enter(uint8_t *wanted, struct slot *slot, int32_t token)
{
    set_segment(slot, 0, least(first_of(slot, 0), token), second_of(slot, 0));
    wanted[slot->units[0]] = 1;
}

struct units {
    uint32_t closing, opening, middle;
};

/* Of a node for `phone` after `before`. Unless they are `joined`, each is heard as if beside silence. */
static inline struct units units_of(const struct vsr_tying *tying, uint32_t before, uint32_t phone, int joined)
{
    uint32_t left = joined ? before : VSR_SILENCE, right = joined ? phone : VSR_SILENCE;
    struct units units = {
        vsr_unit(tying, before, 2, right), vsr_unit(tying, phone, 0, left), vsr_unit(tying, phone, 1, left),
    };
    return units;
}

/* Takes the next slot, which must exist, for a node that `token` enters. The caller sets its place. */
static inline struct slot *add_node(struct vsr *vsr, uint16_t *bucket, struct units units, int32_t token)
{
    struct slot *slot = (struct slot *)vsr->active.slots + vsr->active.count++;
    for (int segment = 0; segment < SEGMENTS; segment++)
        set_segment(slot, segment, segment ? DEAD : token, DEAD);
    slot->units[0] = (uint16_t)units.closing;
    slot->units[1] = (uint16_t)units.opening;
    slot->units[2] = (uint16_t)units.middle;
    slot->chain = *bucket;
    *bucket = (uint16_t)vsr->active.count;
    vsr->emission.wanted[units.closing] = 1;
    return slot;
}

static void favour_opening(struct vsr *vsr, int32_t rebate)
{
    struct slot *slot = vsr->active.slots;
    int is_long_list = !POINTER_BITS && vsr->lexicon->entry_count > FRAMES_RESTART_ENTRIES;
    for (int32_t left = least((int32_t)vsr->active.count, 2); left && is_opening(slot); left--, slot++) {
        int32_t score = second_of(slot, LAST_SEGMENT) >> POINTER_BITS;
        vsr->active.has_begun |= score >= FRAMES_RESTART_COST && !is_long_list;
        score = (vsr->active.has_begun ? FRAMES_RESTART_COST : score) - rebate;
        set_segment(slot, LAST_SEGMENT, first_of(slot, LAST_SEGMENT), score * (1 << POINTER_BITS));
    }
}

/* Adds the frame's unit scores, and finds the best. Of equal scores, the first slot's is the best.
 * It goes backwards, and so begins and ends with the slots that the other passes leave and need in the cache. */
static void add_scores(struct vsr *vsr, struct vsr_leader *leader)
{
    struct vsr_active *active = &vsr->active;
    const uint16_t *scores = vsr->emission.scores;
    struct slot *best_slot = active->slots;
    int32_t best = VITERBI_DEAD_SCORE, origin = VITERBI_DEAD_SCORE;
    for (struct slot *first = active->slots, *slot = first + active->count; slot != first;) {
        slot--;
        uint32_t own = UINT32_MAX;
        VSR_UNROLL(3)
        for (int segment = 0; segment < SEGMENTS; segment++)
            own = add_to_segment(slot, segment, scores[slot->units[segment]], own);
        int32_t score = slot->score = (uint16_t)(own >> 16);
        origin = least(origin, score - look_ahead_of(slot));
        if (score <= best) {
            best = score;
            best_slot = slot;
        }
    }
    int segment = 0;
    while (segment < LAST_SEGMENT &&
           least(first_of(best_slot, segment), second_of(best_slot, segment)) >> POINTER_BITS != best)
        segment++;
    active->best = best;
    active->beam_origin = origin;
    active->best_slot = best_slot;
    leader->rise = best - vsr->model->loop_penalty;
    leader->identity = stem_of(best_slot);
    leader->speaks = vsr->active.speaks = best_slot->units[segment] != VSR_SILENCE;
}

static int leader_is_complete(const struct vsr *vsr)
{
    return is_complete(vsr, vsr->active.best_slot);
}

static int awaits_word(const struct vsr *vsr, int unfinished)
{
    int paused = 0;
    for (const struct slot *slot = vsr->active.slots, *end = slot + vsr->active.count; slot != end; slot++) {
        if (slot->score - vsr->active.best <= UTTERANCE_PAUSE_MARGIN) {
            if (unfinished && is_complete(vsr, slot))
                return 0;
            paused |= is_paused(vsr, slot);
        }
    }
    return paused;
}

#endif
