/* The confidence of a result. Mirrors vsrphone/search/confidence.py. */
#include "review.h"

/* 16 log2(value), for a value of at least 1. */
static VSR_OWN_REGISTERS int32_t octaves(const struct vsr *vsr, int32_t value)
{
    return (vsr_logarithm(vsr->tables, (uint64_t)value << 7) >> 4) - 7 * 16;
}

/* The quotient, or 255 if it is more. ARMv4 cannot divide. */
static VSR_OWN_REGISTERS int32_t small_quotient(int32_t dividend, int32_t divisor)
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

static int8_t gain(int32_t value)
{
    return byte(3 * value >> 3);
}

static VSR_OWN_REGISTERS void put_fit(const struct vsr *vsr, const struct vsr_evidence *sums, int8_t *inputs)
{
    int32_t misfit = most(sums->gap + PHONE_LOOP_PHONE_PENALTY * sums->phones + 32, 1), frames = most(sums->frames, 1);
    int32_t length = octaves(vsr, sums->phones + 1);
    inputs[0] = byte(2 * octaves(vsr, misfit) - 220);
    inputs[1] = byte(small_quotient(8 * misfit, frames) - 64);
    inputs[2] = byte(2 * length - 80);
    inputs[3] = byte(3 * (octaves(vsr, frames) - length) - 128);
}

static VSR_OWN_REGISTERS void put_setting(const struct vsr *vsr, int8_t *inputs)
{
    const struct vsr_utterance *utterance = &vsr->utterance;
    int32_t frames = most(utterance->speech_frames, 1);
    inputs[0] = byte((octaves(vsr, least((int32_t)vsr->lexicon->entry_count, 1 << 15)) >> 1) - 50);
    inputs[1] = byte(small_quotient(2 * most(utterance->silence_gap, 0), frames) - 64);
    inputs[2] = byte(2 * (octaves(vsr, utterance->loop_units + frames) - octaves(vsr, frames)) - 160);
}

/* A command after its wake phrase is addressed. */
static int32_t attention_of(const struct vsr *vsr)
{
    return vsr->review.amid_talk == 1 ? ATTENTION_ADDRESSED : vsr->settings.attention;
}

static int32_t logit(struct vsr_network *network, const int8_t *inputs, const struct vsr_evidence *evidence)
{
    int32_t by_rivals = least(CONFIDENCE_KIN_COST - evidence->kin, CONFIDENCE_OTHER_COST - evidence->other);
    int32_t limit = CONFIDENCE_ODDS_PER_COST * least(evidence->margin, by_rivals);
    network->started = 0;
    return most(least(*vsr_network_step(network, inputs), limit), -128);
}

void vsr_no_evidence(struct vsr_evidence *sums)
{
    sums->gap = sums->frames = sums->phones = sums->words = sums->doubt = 0;
    sums->other = sums->kin = sums->missing = -REVIEW_MAX_LOSS;
    sums->margin = GRAMMAR_BACKTRACE_MAX_MARGIN;
    sums->least_logits[0] = sums->least_logits[1] = CONFIDENCE_SURE;
}

void vsr_add_evidence(struct vsr_evidence *sums, const struct vsr_evidence *word, int32_t logit)
{
    sums->gap += word->gap;
    sums->frames += word->frames;
    sums->phones += word->phones;
    sums->other = most(sums->other, word->other);
    sums->kin = most(sums->kin, word->kin);
    sums->missing = most(sums->missing, word->missing);
    sums->margin = least(sums->margin, word->margin);
    sums->words++;
    sums->least_logits[1] = least(sums->least_logits[1], most(sums->least_logits[0], logit));
    sums->least_logits[0] = least(sums->least_logits[0], logit);
    sums->doubt += most(CONFIDENCE_DOUBT_LOGIT - logit, 0);
}

int32_t vsr_word_logit(struct vsr *vsr, const struct vsr_evidence *word, const struct vsr_evidence *all)
{
    int8_t inputs[MODEL_CONFIDENCE_INPUTS];
    put_fit(vsr, all, inputs + 12); /* of which the middle two stay */
    put_fit(vsr, word, inputs);
    inputs[4] = gain(word->other);
    inputs[5] = gain(word->kin);
    inputs[6] = gain(word->missing);
    inputs[7] = byte(word->margin - 80);
    inputs[8] = byte(64 * (word->slight - !word->phones));
    inputs[9] = byte(64 * word->tells);
    put_setting(vsr, inputs + 10);
    inputs[15] = byte(64 * (attention_of(vsr) == ATTENTION_ASLEEP));
    return logit(&vsr->word_confidence, inputs, word);
}

int32_t vsr_sentence_logit(struct vsr *vsr, const struct vsr_evidence *sums, int32_t score)
{
    int8_t inputs[MODEL_CONFIDENCE_INPUTS];
    put_fit(vsr, sums, inputs);
    put_setting(vsr, inputs + 4);
    inputs[7] = gain(sums->other);
    inputs[8] = gain(sums->missing);
    inputs[9] = byte(sums->margin - 80);
    inputs[10] = byte(sums->least_logits[0]);
    inputs[11] = byte(sums->least_logits[1]);
    inputs[12] = byte(2 * octaves(vsr, sums->doubt + 8) - 190);
    inputs[13] = byte(2 * octaves(vsr, sums->words) - 80);
    inputs[14] = byte(2 * octaves(vsr, score + 8) - 128);
    inputs[15] = byte(64 * (least(attention_of(vsr), ATTENTION_ATTENTIVE) - 1));
    return logit(&vsr->confidence, inputs, sums);
}
