/* The search through a grammar, which is composed with its lists' stem trees as it goes.
 * Mirrors vsrphone/search/grammar_search.py. */
#include "grammar.h"

#include "viterbi.h"

static inline int32_t first_of(const struct slot *slot, int segment)
{
    return slot->tokens[2 * segment];
}

static inline int32_t second_of(const struct slot *slot, int segment)
{
    return slot->tokens[2 * segment + 1];
}

static inline void set_segment(struct slot *slot, int segment, int32_t first, int32_t second)
{
    slot->tokens[2 * segment] = first;
    slot->tokens[2 * segment + 1] = second;
}

static inline void set_exit(struct slot *slot, int32_t token)
{
    slot->exit = token;
}

static inline uint32_t add_to_segment(struct slot *slot, int segment, uint32_t score, uint32_t so_far)
{
    int32_t added = (int32_t)(score << POINTER_BITS);
    uint32_t own = (uint32_t)least(slot->tokens[2 * segment] += added, slot->tokens[2 * segment + 1] += added);
    return own < so_far ? own : so_far;
}

static inline void copy_place(struct slot *to, const struct slot *from)
{
    to->node = from->node;
    to->stem = from->stem;
    to->arc = from->arc;
}

static inline uint32_t hash(uint32_t node, uint32_t arc)
{
    return node + 31 * arc;
}

static inline uint32_t hash_of(const struct slot *slot)
{
    return hash(slot->node, slot->arc);
}

/* For all but the opening silence, the stems' costs, which are in the tokens, are the look-ahead. */
static inline int32_t look_ahead_of(const struct slot *slot)
{
    return slot->stem ? 0 : GRAMMAR_SEARCH_OPENING_LOOK_AHEAD;
}

static inline void expect_entries(const struct vsr *vsr, const struct slot *slot, int32_t *histogram, int shift)
{
    int32_t skip = vsr->model->skip_penalty << POINTER_BITS;
    int32_t token = leaving(first_of(slot, LAST_SEGMENT), second_of(slot, LAST_SEGMENT), skip);
    int32_t score = (token >> POINTER_BITS) - vsr->active.best;
    if (score <= vsr->active.beam && slot->exit == DEAD && slot->stem) {
        const struct tree tree = tree_of(vsr);
        int inside = last_node(&tree, slot->node) + 1 < tree.first_node[slot->stem + 1];
        histogram[score >> shift] += inside ? 1 : (int32_t)(tree.links[slot->stem] >> TREE_LINK_BITS);
    }
}

static int goes_on(const struct vsr *vsr, uint32_t arc)
{
    const uint16_t *first_arc = VSR_ARRAY(grammar_of(vsr), first_arc);
    return first_arc[target_of(vsr, arc)] < first_arc[target_of(vsr, arc) + 1];
}

static inline int is_paused(const struct vsr *vsr, const struct slot *slot)
{
    uint32_t phone = tree_of(vsr).phones[slot->node];
    if (phone != VSR_SILENCE || !slot->stem || !goes_on(vsr, slot->arc))
        return phone == TREE_PAUSE;
    return !(end_flags_of(vsr, slot->arc) & HASHES_SETTLED);
}

static void place(struct vsr *vsr, struct vsr_arena *arena)
{
    struct vsr_backtrace *backtrace = &vsr->backtrace;
    vsr->result.nbest = vsr_take(arena, sizeof *vsr->result.nbest);
    vsr->result.phrases = vsr_take(arena, VSR_MAX_PHRASES * sizeof *vsr->result.phrases);
    place_active(vsr, arena);
    backtrace->count = vsr->settings.links;
    backtrace->ends = vsr_take(arena, (uint32_t)vsr->settings.phrase_ends * sizeof *backtrace->ends);
    backtrace->pointers = vsr_take(arena, (uint32_t)backtrace->count * sizeof *backtrace->pointers);
    backtrace->ways = vsr_take(arena, grammar_of(vsr)->state_count * sizeof *backtrace->ways);
}

struct slot *vsr_begin_in_silence(struct vsr_active *active)
{
    return begin_in_silence(active);
}

void vsr_move_on(struct vsr *vsr, int32_t limit)
{
    clear_buckets(&vsr->active);
    take_transitions(vsr, limit + (vsr->active.best << POINTER_BITS));
}

static void begin(struct vsr *vsr)
{
    struct slot *root = vsr_begin_in_silence(&vsr->active);
    root->arc = vsr->settings.attention == ATTENTION_ADDRESSED;
    if (vsr->settings.asked) {
        vsr_copy(root + vsr->active.count++, root, sizeof *root);
        root[1].score = GRAMMAR_SEARCH_ANSWER_LEAD;
        set_segment(root + 1, LAST_SEGMENT, DEAD, GRAMMAR_SEARCH_ANSWER_LEAD << POINTER_BITS);
        root->arc = (uint16_t)(1 + vsr->settings.asked);
    }
    vsr_free_unreached(vsr, 0);
    vsr->backtrace.pointers->as.phrase.meaning = 0;
}

/* Passes a token to a node, which takes a slot if it has none with these units and one is free. */
void vsr_pass_to(struct vsr *vsr, const struct arrival *to, int32_t token)
{
    struct vsr_active *active = &vsr->active;
    struct slot *slots = active->slots, *slot;
    struct units units = units_of(&vsr->tying, to->before, to->phone, to->joined);
    uint16_t *bucket = bucket_of(active, hash(to->node, to->arc));
    for (uint32_t number = *bucket; number; number = slot->chain) {
        slot = slots + number - 1;
        if (slot->node == to->node && slot->arc == to->arc && slot->units[0] == units.closing &&
            slot->units[1] == units.opening && slot->units[2] == units.middle) {
            enter(vsr->emission.wanted, slot, token);
            return;
        }
    }
    if (active->count == active->capacity)
        return;
    slot = add_node(vsr, bucket, units, token);
    slot->exit = DEAD;
    slot->node = to->node;
    slot->stem = to->stem;
    slot->arc = (uint16_t)to->arc;
}

static VSR_OWN_REGISTERS void within_phrases(struct vsr *vsr, int32_t limit)
{
    const struct tree tree = tree_of(vsr);
    const uint8_t *stem_costs = VSR_ARRAY(grammar_of(vsr), stem_costs);
    vsr->backtrace.end_count = 0;
    for (const struct slot *slot = vsr->active.slots, *last = slot + vsr->active.count; slot != last; slot++) {
        if (slot->exit == DEAD)
            continue;
        uint32_t stem = slot->stem, node = last_node(&tree, slot->node);
        if (tree.phones[node] == VSR_SILENCE) {
            if (goes_on(vsr, slot->arc))
                vsr_offer_end(vsr, slot->exit, slot->arc, stem, VSR_SILENCE);
            continue;
        }
        int inside = node + 1 < tree.first_node[stem + 1];
        uint32_t end = inside ? stem + 1 : subtree_end(&tree, stem);
        struct arrival to;
        to.arc = slot->arc;
        to.before = sound_of(&tree, node);
        to.joined = 1;
        for (to.stem = inside ? stem : stem + 1; to.stem < end; to.stem = subtree_end(&tree, to.stem)) {
            int32_t token = inside ? slot->exit : slot->exit + (stem_costs[to.stem] << POINTER_BITS);
            if (token > limit)
                continue;
            to.node = inside ? node + 1 : tree.first_node[to.stem];
            if (tree.phones[to.node] == TREE_PAUSE) {
                to.phone = VSR_SILENCE;
                vsr_pass_to(vsr, &to, token);
                to.node += 2;
            }
            to.phone = tree.phones[to.node];
            vsr_pass_to(vsr, &to, token);
            if (to.phone == VSR_SILENCE && goes_on(vsr, to.arc))
                vsr_offer_end(vsr, token, to.arc, to.stem, to.before);
        }
    }
}

static VSR_OWN_REGISTERS void between_phrases(struct vsr *vsr, int32_t limit)
{
    const struct vsr_grammar *grammar = grammar_of(vsr);
    const struct tree tree = tree_of(vsr);
    const uint16_t *first_arc = VSR_ARRAY(grammar, first_arc), *costs = VSR_ARRAY(grammar, costs);
    const uint32_t *first_stem = VSR_ARRAY(grammar, first_stem), *end_stem = VSR_ARRAY(grammar, end_stem);
    const uint8_t *stem_costs = VSR_ARRAY(grammar, stem_costs);
    for (uint32_t index = 0; index < vsr->backtrace.end_count; index++) {
        const struct vsr_word_end *end = vsr->backtrace.ends + index;
        int32_t pointer = vsr_record_end(vsr, index);
        if (pointer < 0)
            continue;
        uint32_t state = target_of(vsr, end->arc);
        int32_t ended = (end->token >> POINTER_BITS) + (end->leaf ? vsr->model->phrase_penalty : 0);
        struct arrival to;
        to.before = end->phone;
        to.joined = vsr->settings.cross_word;
        for (to.arc = first_arc[state]; to.arc < first_arc[state + 1]; to.arc++) {
            for (to.stem = first_stem[to.arc]; to.stem < end_stem[to.arc]; to.stem = subtree_end(&tree, to.stem)) {
                int32_t score = ended + costs[to.arc] + stem_costs[to.stem];
                if (score <= limit >> POINTER_BITS) {
                    to.node = tree.first_node[to.stem];
                    to.phone = tree.phones[to.node];
                    vsr_pass_to(vsr, &to, score << POINTER_BITS | pointer);
                }
            }
        }
    }
}

static VSR_OWN_REGISTERS int32_t pruning_beam(const struct vsr *vsr)
{
    uint32_t slots = vsr->active.capacity - (vsr->active.capacity >> GRAMMAR_SEARCH_SPARE_SHIFT);
    return beam_that_fits(vsr, vsr->active.beam, (int32_t)slots - vsr->settings.reserved_nodes, 1);
}

static void expand(struct vsr *vsr)
{
    struct vsr_active *active = &vsr->active;
    if (vsr->backtrace.free < vsr->settings.phrase_ends)
        vsr_free_unreached(vsr, active->count);
    active->beam_origin = active->best;
    int32_t limit = pruning_beam(vsr) << POINTER_BITS | POINTER_MASK;
    vsr_move_on(vsr, limit);
    within_phrases(vsr, limit);
    between_phrases(vsr, limit);
    uint32_t pointers = (uint32_t)(vsr->settings.links - vsr->backtrace.free);
    vsr->status.live_search_bytes = bytes_in_use(active) + pointers * sizeof(struct vsr_backpointer);
}

const struct vsr_search vsr_grammar_search = {
    VSR_GRAMMAR_TAG, place, begin, expand, favour_opening, add_scores, awaits_word, leader_is_complete, vsr_best_sentence,
};
