/* The confidence of a result. Mirrors vsrphone/search/confidence.py. */
#include "core.h"

/* 16 log2(value), for a value of at least 1. */
static int32_t octaves(const struct vsr *vsr, int32_t value)
{
    return (vsr_logarithm(vsr->tables, (uint64_t)value << 7) >> 4) - 7 * 16;
}

/* The quotient, or 255 if it is more. ARMv4 cannot divide. */
static int32_t small_quotient(int32_t dividend, int32_t divisor)
{
    int32_t quotient = 0;
    for (int32_t bit = 128; bit; bit /= 2) {
        if ((quotient + bit) * divisor <= dividend)
            quotient += bit;
    }
    return quotient;
}

static int8_t byte(int32_t value)
{
    return (int8_t)clip(value, -128, 127);
}

struct fit {
    int8_t misfit, frame_misfit, length, pace, speech;
};

static void measure_fit(const struct vsr *vsr, const struct vsr_phrase_evidence *sums, struct fit *fit)
{
    int32_t frames = most(sums->speech_frames, 1), phones = most(sums->phones, 1);
    int32_t misfit = most(sums->gap + PHONE_LOOP_PHONE_PENALTY * sums->phones + 32, 1);
    fit->misfit = byte(2 * octaves(vsr, misfit) - 220);
    fit->frame_misfit = byte(small_quotient(8 * misfit, frames) - 64);
    fit->length = byte(2 * octaves(vsr, phones) - 64);
    fit->pace = byte(3 * (octaves(vsr, frames) - octaves(vsr, phones)) - 140);
    fit->speech = byte(small_quotient(2 * most(sums->silence_gap, 0), frames) - 64);
}

static int8_t size(const struct vsr *vsr)
{
    return byte((octaves(vsr, least((int32_t)vsr->lexicon->entry_count, 1 << 15)) >> 1) - 50);
}

static int8_t breadth(const struct vsr *vsr)
{
    int32_t frames = most(vsr->utterance.speech_frames, 1);
    return byte(2 * (octaves(vsr, vsr->utterance.loop_units + frames) - octaves(vsr, frames)) - 160);
}

static int32_t logit(struct vsr_network *network, const int8_t *evidence)
{
    network->started = 0;
    return *vsr_network_step(network, evidence);
}

static int32_t phrase_logit(struct vsr *vsr, const struct vsr_winner *winner, const struct vsr_phrase_evidence *phrase)
{
    int32_t frames = most(vsr->utterance.speech_frames, 1);
    struct fit fit;
    measure_fit(vsr, phrase, &fit);
    int8_t evidence[MODEL_PHRASE_INPUTS] = {
        fit.misfit, fit.frame_misfit, fit.length, fit.pace, fit.speech,
        byte(least(phrase->meaning_margin, CONFIDENCE_MAX_MARGIN) - 80),
        size(vsr),
        breadth(vsr),
        byte(small_quotient(8 * most(vsr->utterance.gap + winner->score + 4 * frames, 0), frames) - 64),
        byte(2 * octaves(vsr, frames) - 190),
    };
    return least(logit(&vsr->phrase_confidence, evidence), CONFIDENCE_ODDS_PER_COST * phrase->meaning_margin);
}

void vsr_judge_begin(struct vsr_winner *winner, int finished, int32_t score)
{
    winner->finished = finished;
    winner->score = score;
    winner->phrases = winner->phones = winner->closeness = 0;
    winner->margin = CONFIDENCE_MAX_MARGIN;
    winner->least_logit = winner->least_logit_that_matters = CONFIDENCE_SURE;
}

void vsr_judge_phrase(struct vsr *vsr, struct vsr_winner *winner, const struct vsr_phrase_evidence *phrase)
{
    int by_meaning = vsr->phrase_confidence.image != 0;
    int32_t margin = least(by_meaning ? phrase->meaning_margin : phrase->margin, CONFIDENCE_MAX_MARGIN);
    int32_t own = by_meaning ? phrase_logit(vsr, winner, phrase) : CONFIDENCE_SURE;
    winner->phrases++;
    winner->phones += phrase->phones;
    winner->margin = least(winner->margin, margin);
    winner->closeness += CONFIDENCE_MAX_MARGIN - margin;
    winner->least_logit = least(winner->least_logit, own);
    if (phrase->matters)
        winner->least_logit_that_matters = least(winner->least_logit_that_matters, own);
}

int32_t vsr_confidence(struct vsr *vsr, const struct vsr_winner *winner)
{
    const struct vsr_utterance *utterance = &vsr->utterance;
    struct vsr_phrase_evidence sums;
    struct fit fit;
    sums.gap = utterance->gap + winner->score;
    sums.speech_frames = utterance->speech_frames;
    sums.silence_gap = utterance->silence_gap;
    sums.phones = winner->phones;
    measure_fit(vsr, &sums, &fit);
    int8_t evidence[MODEL_CONFIDENCE_INPUTS] = {
        fit.misfit, fit.frame_misfit,
        byte(2 * octaves(vsr, utterance->worst_stretch_gap + 8) - 190),
        fit.length, fit.pace,
        byte(winner->margin - 80),
        size(vsr),
        fit.speech,
        byte(2 * octaves(vsr, winner->closeness + 16) - 200),
        breadth(vsr),
        byte(2 * octaves(vsr, winner->phrases) - 64),
        byte(winner->least_logit_that_matters),
        byte(winner->least_logit),
        byte(2 * octaves(vsr, utterance->missed_frames + 2) - 96),
        byte(2 * octaves(vsr, utterance->imagined_frames + 2) - 96),
        byte(64 * (vsr->settings.attention <= ATTENTION_OVERHEARING)),
    };
    int32_t own = logit(&vsr->confidence, evidence);
    return vsr->phrase_confidence.image ? least(own, CONFIDENCE_ODDS_PER_COST * winner->margin) : own;
}
