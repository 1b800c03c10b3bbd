/* The grammar search's best sentence, as its phrases. Mirrors vsrphone/search/grammar_decoder.py and
 * grammar_evidence.py. */
#include "grammar.h"

static int32_t node_token(const struct vsr *vsr, const struct slot *slot)
{
    int32_t token = slot->tokens[0];
    for (int state = 1; state < 2 * SEGMENTS; state++)
        token = least(token, slot->tokens[state]);
    return token - (vsr->active.best << POINTER_BITS);
}

/* Of a complete slot, with the cost of ending. */
static int64_t final_token(const struct vsr *vsr, const struct slot *slot)
{
    return node_token(vsr, slot) + ((int64_t)end_cost_of(vsr, slot->arc) << POINTER_BITS);
}

static uint32_t final_meaning(const struct vsr *vsr, const struct slot *slot)
{
    uint32_t so_far = vsr_meaning_after(vsr, node_token(vsr, slot), slot->arc, slot->stem);
    const uint16_t *of_ends = VSR_ARRAY(grammar_of(vsr), end_hashes);
    return (so_far + of_ends[target_of(vsr, slot->arc)]) & HASHES_MASK;
}

/* Null if no slot is complete. */
static const struct slot *best_complete(const struct vsr *vsr)
{
    const struct slot *best = 0;
    for (const struct slot *slot = vsr->active.slots, *end = slot + vsr->active.count; slot != end; slot++) {
        if (is_complete(vsr, slot) && (!best || final_token(vsr, slot) < final_token(vsr, best)))
            best = slot;
    }
    return best;
}

/* The difference of two sums that are kept in 16 bits. */
static int32_t since(int32_t now, uint16_t before)
{
    return ((now - before + 0x8000) & 0xFFFF) - 0x8000;
}

/* Each phrase of the best sentence, from the last to the first. */
static void judge(struct vsr *vsr, const struct slot *best, struct vsr_winner *winner)
{
    const struct tree tree = tree_of(vsr);
    struct vsr_phrase_evidence phrase;
    uint32_t meaning = final_meaning(vsr, best), arc = best->arc, leaf = best->stem;
    phrase.margin = phrase.meaning_margin = CONFIDENCE_MAX_MARGIN;
    for (const struct slot *slot = vsr->active.slots, *end = slot + vsr->active.count; slot != end; slot++) {
        if (is_complete(vsr, slot)) {
            int32_t gap = (int32_t)(final_token(vsr, slot) >> POINTER_BITS) - winner->score;
            if (tree.links[slot->stem] != tree.links[leaf])
                phrase.margin = least(phrase.margin, gap);
            if (final_meaning(vsr, slot) != meaning)
                phrase.meaning_margin = least(phrase.meaning_margin, gap);
        }
    }
    int32_t gap = vsr->utterance.gap + winner->score, speech_frames = vsr->utterance.speech_frames;
    int32_t silence_gap = vsr->utterance.silence_gap;
    const struct vsr_backpointer *pointers = vsr->backtrace.pointers;
    for (const struct vsr_backpointer *before = pointers + (node_token(vsr, best) & POINTER_MASK);;) {
        phrase.gap = since(gap, before->gap);
        phrase.speech_frames = since(speech_frames, before->speech_frames);
        phrase.silence_gap = since(silence_gap, before->silence_gap);
        phrase.phones = phones_up_to(&tree, leaf);
        phrase.matters = flags_of(vsr, arc) & HASHES_MATTERS;
        if (!vsr->phrase_confidence.image)
            phrase.margin = phrase.meaning_margin;
        vsr_judge_phrase(vsr, winner, &phrase);
        if (before == pointers)
            return;
        arc = before->arc;
        leaf = before->leaf;
        gap = before->gap;
        speech_frames = before->speech_frames;
        silence_gap = before->silence_gap;
        phrase.margin = before->margin;
        phrase.meaning_margin = before->meaning_margin;
        before = pointers + before->before;
    }
}

/* Sentences are traced from their end, so the phrases gather at the back of the buffer. */
struct trace {
    struct vsr *vsr;
    uint32_t count;
};

static void prepend(struct trace *trace, uint32_t arc, uint32_t leaf)
{
    const struct tree tree = tree_of(trace->vsr);
    if (++trace->count <= VSR_MAX_PHRASES) {
        struct vsr_phrase *phrase = trace->vsr->result.phrases + VSR_MAX_PHRASES - trace->count;
        phrase->arc = arc;
        phrase->entry = tree.links[leaf];
    }
}

static void prepend_path(struct trace *trace, uint32_t arc, uint32_t leaf, int32_t pointer)
{
    const struct vsr_backpointer *pointers = trace->vsr->backtrace.pointers;
    prepend(trace, arc, leaf);
    for (; pointer; pointer = pointers[pointer].before)
        prepend(trace, pointers[pointer].arc, pointers[pointer].leaf);
}

/* The fewest phrases from `start` to a sentence's end, each the first of its list: a breadth-first search. */
static void prepend_shortest_ending(struct trace *trace, uint32_t start)
{
    const struct vsr_grammar *grammar = grammar_of(trace->vsr);
    const struct tree tree = tree_of(trace->vsr);
    const uint16_t *first_arc = VSR_ARRAY(grammar, first_arc), *end_costs = VSR_ARRAY(grammar, end_costs);
    const uint32_t *first_stem = VSR_ARRAY(grammar, first_stem);
    struct vsr_way *ways = trace->vsr->backtrace.ways;
    uint32_t state = start, last = start;
    for (uint32_t other = 0; other < grammar->state_count; other++)
        ways[other].arc = 0; /* which leaves no state */
    for (; end_costs[state] == NO_END; state = ways[state].next) {
        for (uint32_t arc = first_arc[state]; arc < first_arc[state + 1]; arc++) {
            uint32_t target = target_of(trace->vsr, arc);
            if (target != start && !ways[target].arc) {
                ways[target].arc = (uint16_t)arc;
                ways[target].source = (uint16_t)state;
                last = ways[last].next = (uint16_t)target;
            }
        }
    }
    for (; state != start; state = ways[state].source)
        prepend(trace, ways[state].arc, first_leaf(&tree, first_stem[ways[state].arc]));
}

void vsr_best_sentence(struct vsr *vsr, struct vsr_winner *winner)
{
    struct vsr_result *result = &vsr->result;
    struct trace trace = {vsr, 0};
    const struct slot *best = best_complete(vsr);
    int64_t token = best ? final_token(vsr, best) : 0;
    int32_t score = best ? (int32_t)(token >> POINTER_BITS) : vsr->settings.beam;
    if (best) {
        prepend_path(&trace, best->arc, best->stem, (int32_t)(token & POINTER_MASK));
    } else if (winner) { /* the nearest guess is the best path so far, finished */
        const struct slot *leader = vsr->active.best_slot;
        const struct tree tree = tree_of(vsr);
        prepend_shortest_ending(&trace, target_of(vsr, leader->arc));
        if (leader->stem)
            prepend_path(&trace, leader->arc, first_leaf(&tree, leader->stem), node_token(vsr, leader) & POINTER_MASK);
    } else {
        return;
    }

    result->phrase_count = (uint32_t)least((int32_t)trace.count, VSR_MAX_PHRASES);
    vsr_copy(result->phrases, result->phrases + VSR_MAX_PHRASES - result->phrase_count,
             result->phrase_count * sizeof *result->phrases);
    result->count = 1;
    result->nbest->score = vsr->utterance.gap + score;
    result->nbest->entry = result->phrases->entry;
    result->nbest->stem = 0;
    if (winner) {
        int judged = best && !(end_flags_of(vsr, best->arc) & HASHES_DECOY);
        vsr_judge_begin(winner, judged && trace.count <= VSR_MAX_PHRASES, score);
        if (judged)
            judge(vsr, best, winner);
    }
}
