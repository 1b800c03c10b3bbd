/* What review.c, judge.c and confidence.c share. */
#ifndef VSR_REVIEW_H
#define VSR_REVIEW_H

#include "grammar.h"

/* review.c */
uint32_t vsr_review(struct vsr *vsr, int32_t first, int32_t last, int anywhere);

/* confidence.c. A word's evidence, or the sums and extremes of several. */
struct vsr_evidence {
    int32_t gap, frames, phones, other, kin, missing, margin, slight, tells;
    int32_t words, least_logits[2], doubt;
};

void vsr_no_evidence(struct vsr_evidence *sums);
void vsr_add_evidence(struct vsr_evidence *sums, const struct vsr_evidence *word, int32_t logit);
int32_t vsr_word_logit(struct vsr *vsr, const struct vsr_evidence *word, const struct vsr_evidence *all);
int32_t vsr_sentence_logit(struct vsr *vsr, const struct vsr_evidence *sums, int32_t score);

#endif
