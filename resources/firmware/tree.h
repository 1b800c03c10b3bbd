/* Ways through a word list's stem tree. Mirrors vsrphone/compiler/tree.py and vsrphone/search/stems.py. */
#ifndef VSR_TREE_H
#define VSR_TREE_H

#include "core.h"

struct tree {
    const uint8_t *phones;
    const uint32_t *first_node, *links;
};

static inline struct tree tree_of(const struct vsr *vsr)
{
    const struct vsr_word_list *lexicon = (const struct vsr_word_list *)vsr->lexicon;
    struct tree tree = {VSR_ARRAY(lexicon, phones), VSR_ARRAY(lexicon, first_node), VSR_ARRAY(lexicon, links)};
    return tree;
}

static inline uint32_t subtree_end(const struct tree *tree, uint32_t stem)
{
    uint32_t link = tree->links[stem];
    return link >> TREE_LINK_BITS ? link & TREE_LINK_MASK : stem + 1;
}

/* The node that is left: after a pause's phone, that is the alternative beside it. */
static inline uint32_t last_node(const struct tree *tree, uint32_t node)
{
    return node && tree->phones[node - 1] == TREE_PAUSE ? node + 1 : node;
}

/* Its phone; a pause sounds as silence. */
static inline uint32_t sound_of(const struct tree *tree, uint32_t node)
{
    return tree->phones[node] == TREE_PAUSE ? VSR_SILENCE : tree->phones[node];
}

static inline uint32_t first_leaf(const struct tree *tree, uint32_t stem)
{
    while (tree->links[stem] >> TREE_LINK_BITS)
        stem++;
    return stem;
}

#endif
