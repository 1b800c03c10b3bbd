/* The open utterance: where it starts and ends, and whether it held speech. Mirrors vsrphone/search/utterance.py. */
#include "core.h"

void vsr_utterance_begin(struct vsr *vsr)
{
    struct vsr_utterance *utterance = &vsr->utterance;
    utterance->open = 1;
    utterance->speech_frames = utterance->start = utterance->onset = utterance->end = utterance->leader_since = 0;
    utterance->gap = utterance->silence_gap = utterance->loop_units = 0;
    utterance->frames = utterance->frames_before = utterance->frames_to_end = utterance->frames_to_leader_end = 0;
    utterance->leader = 0;
    vsr_loop_begin(vsr);
}

void vsr_utterance_note(struct vsr *vsr, const struct vsr_leader *leader, int32_t loop_rise, int32_t time)
{
    struct vsr_utterance *utterance = &vsr->utterance;
    utterance->frames++;
    utterance->gap += leader->rise - loop_rise;
    utterance->silence_gap += vsr->emission.scores[VSR_SILENCE] - loop_rise;
    if (leader->speaks)
        utterance->frames_to_leader_end = utterance->frames;
    if (leader->identity != utterance->leader) {
        utterance->leader = leader->identity;
        utterance->leader_since = time;
    }
    if (leader->speaks || vsr->loop.scores[VSR_SILENCE] - loop_rise > UTTERANCE_SPEECH_MARGIN) {
        if (!utterance->speech_frames) {
            utterance->start = utterance->onset = time;
            utterance->frames_before = utterance->frames - 1;
        }
        if (utterance->silence_gap < UTTERANCE_ONSET_EVIDENCE)
            utterance->onset = most(utterance->onset, time - UTTERANCE_ONSET_FRAMES);
        utterance->speech_frames++;
        utterance->loop_units += vsr->loop.live_units;
        utterance->frames_to_end = utterance->frames;
        utterance->end = time + 1;
    }
}

enum vsr_endpoint vsr_utterance_endpoint(const struct vsr *vsr, int32_t time, int dropped)
{
    const struct vsr_utterance *utterance = &vsr->utterance;
    const struct vsr_settings *settings = &vsr->settings;
    if (!utterance->speech_frames)
        return dropped ? VSR_END_NOW : VSR_GO_ON;
    int32_t quiet = time + 1 - utterance->end;
    int32_t longest_wait = most(settings->unfinished_frames, settings->pause_frames);
    if (quiet >= longest_wait || time - utterance->start >= settings->longest_frames)
        return VSR_END_NOW;
    if (quiet >= settings->pause_frames) {
        int fits = utterance->gap < UTTERANCE_WELL_BEGUN_GAP * utterance->speech_frames;
        return fits && utterance->silence_gap >= UTTERANCE_LOOP_EVIDENCE ? VSR_END_UNLESS_UNFINISHED : VSR_END_NOW;
    }
    int stable = quiet >= settings->stable_frames && time - utterance->leader_since >= settings->stable_frames;
    return stable ? VSR_END_UNLESS_PAUSED : VSR_GO_ON;
}

int vsr_utterance_conclude(struct vsr *vsr, const struct vsr_winner *winner)
{
    const struct vsr_utterance *utterance = &vsr->utterance;
    struct vsr_result *result = &vsr->result;
    int32_t by_entry = utterance->silence_gap - utterance->gap - winner->score;
    if (utterance->silence_gap < UTTERANCE_LOOP_EVIDENCE && by_entry < UTTERANCE_ENTRY_EVIDENCE && !utterance->trimmed)
        return 0;
    vsr_judge(vsr, winner);
    result->start_frame = most(utterance->onset, 0);
    result->end_frame = most(utterance->end, 0);
    return 1;
}
