/* The flash images, as vsrphone/target/image.py writes them. An image is a header of 32-bit words, then arrays at
 * multiples of 4 bytes. A `vsr_offset` counts bytes from the image's start, so an image can stand at any address. */
#ifndef VSR_IMAGE_H
#define VSR_IMAGE_H

#include <stdint.h>

#include "constants.h"

#define VSR_IMAGE_VERSION IMAGE_VERSION
#define VSR_MODEL_TAG 0x4D525356u     /* "VSRM" */
#define VSR_WORD_LIST_TAG 0x4C525356u /* "VSRL" */
#define VSR_GRAMMAR_TAG 0x47525356u   /* "VSRG" */

#define VSR_FRAME_SAMPLES SPECTRUM_FRAME_SAMPLES
#define VSR_BANDS SPECTRUM_BANDS
#define VSR_CEPSTRA CEPSTRA_CEPSTRA
#define VSR_TEXT_STRIDE IMAGE_TEXT_STRIDE

typedef uint32_t vsr_offset;

struct vsr_header {
    uint32_t tag, version, bytes;
    uint32_t checksum; /* the CRC-32 of all that follows it */
    uint32_t phone_count;
};

/* The front end's constants, from vsrphone/frontend, and the squares that the atoms are made of. */
struct vsr_tables {
    int16_t window[VSR_FRAME_SAMPLES], cosines[128], sines[128], subtraction[64];
    uint8_t bit_reversed[128], bin_bands[128], bin_weights[128], log_fractions[128];
    int8_t dct[VSR_CEPSTRA][VSR_BANDS];
    uint32_t squares[511]; /* of -255 to 255 */
};

struct vsr_network_image {
    uint32_t layer_count;
    vsr_offset layers, weights, multipliers, biases;
};

/* vsrphone/acoustic/model.py describes the arrays. */
struct vsr_model {
    struct vsr_header header;
    vsr_offset tables, typical_shape;
    struct vsr_network_image vad, projection, confidence;
    int32_t delay_frames, loop_penalty, skip_penalty;
    vsr_offset unit_base, unit_offsets;
    uint32_t unit_count, scale;
    vsr_offset unit_first, codebook, codes, penalty_book, penalty_codes;
    uint32_t stream_width;    /* 0 for a CDHMM, whose codes are its means without the masked features */
    uint32_t codebook_stride; /* from one stream's codebook to the next; 0 if they share one */
    uint32_t code_bytes, penalty_coding;
    uint32_t features; /* a bit for each that is not masked */
    uint32_t cluster_count;
    vsr_offset cluster_members, cluster_codes, cluster_penalties;
    struct vsr_network_image word_confidence;
    int32_t phrase_penalty;
    vsr_offset rivals, kin; /* vsrphone/compiler/rivals.py describes them */
    uint32_t kin_count;
    uint8_t hesitations[RIVALS_HESITATION_PHONES];
};

/* vsrphone/compiler/tree.py describes the tree. */
struct vsr_lexicon {
    struct vsr_header header;
    uint32_t entry_count, node_count;
    vsr_offset phones, first_node, links;
    vsr_offset texts;       /* each ends in a zero byte */
    vsr_offset text_starts; /* uint32, within `texts`, of one entry in VSR_TEXT_STRIDE */
};

/* vsrphone/target/actions.py describes them. All are 0 if nothing has an action or a slot. */
struct vsr_actions {
    vsr_offset arcs, runs, pieces, texts;
};

struct vsr_word_list {
    struct vsr_lexicon lexicon;
    vsr_offset synonyms; /* 0 if there are none */
    struct vsr_actions actions;
};

/* vsrphone/compiler/grammar.py describes the tables, and hashes.py the hashes. */
struct vsr_grammar {
    struct vsr_lexicon lists;
    uint32_t state_count;
    vsr_offset first_arc, end_costs, targets, costs, first_stem, end_stem, stem_costs;
    vsr_offset arc_hashes, arc_flags, hash_offsets, entry_hashes, end_hashes, end_flags;
    struct vsr_actions actions;
};

static inline const void *vsr_at(const void *image, vsr_offset offset)
{
    return (const uint8_t *)image + offset;
}

#define VSR_ARRAY(image, field) vsr_at(image, (image)->field)

#endif
