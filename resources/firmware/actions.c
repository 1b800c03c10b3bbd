/* A result's action and slots. Mirrors vsrphone/compiler/reading.py and design/values.py.
 * target/actions.py writes the tables. */
#include "core.h"

struct piece {
    uint32_t name;  /* within the texts, as `value` is unless its kind says otherwise; the kind is in the top byte */
    uint32_t value;
};

/* Each is where a run of pieces starts. */
struct arc {
    uint32_t before, at_end;
    uint32_t entries; /* plus an entry's number, an index of `runs`; or ACTIONS_NO_RUNS */
};

/* A walk through the pieces of a sentence. A word list's result is one phrase, on arc 0. */
struct walk {
    const struct vsr_lexicon *lexicon;
    const struct vsr_actions *tables;
    const struct vsr_result *result;
    const struct piece *next;
    uint32_t phrase, entry;
    enum { BEFORE, ENTRY, AT_END, DONE } stage;
};

static uint32_t kind_of(const struct piece *piece)
{
    return piece->name >> ACTIONS_KIND_SHIFT;
}

static const char *text_at(const struct walk *walk, uint32_t place)
{
    return (const char *)vsr_at(walk->lexicon, walk->tables->texts) + (place & ((1u << ACTIONS_KIND_SHIFT) - 1));
}

static const char *value_of(const struct walk *walk, const struct piece *piece)
{
    return piece->value == ACTIONS_AS_SAID ? vsr_text(walk->lexicon, walk->entry) : text_at(walk, piece->value);
}

static void begin(struct walk *walk)
{
    walk->next = vsr_at(walk->lexicon, walk->tables->pieces); /* the first run is empty */
    walk->phrase = 0;
    walk->stage = BEFORE;
}

/* A command's phrases may be followed by those of an answer. */
static int ends_sentence(const struct walk *walk)
{
    const struct arc *arcs = vsr_at(walk->lexicon, walk->tables->arcs);
    const struct piece *pieces = vsr_at(walk->lexicon, walk->tables->pieces);
    uint32_t next = walk->phrase + 1;
    return next >= walk->result->phrase_count ||
           kind_of(pieces + arcs[walk->result->phrases[next].arc].before) == ACTIONS_ANSWERS;
}

/* Null after the last. */
static const struct piece *next_piece(struct walk *walk)
{
    const struct vsr_result *result = walk->result;
    const uint32_t *runs = vsr_at(walk->lexicon, walk->tables->runs);
    while (kind_of(walk->next) == ACTIONS_END) {
        if (walk->stage == DONE)
            return 0;
        const struct arc *arc = vsr_at(walk->lexicon, walk->tables->arcs);
        uint32_t run;
        arc += result->phrase_count ? result->phrases[walk->phrase].arc : 0;
        walk->entry = result->phrase_count ? result->phrases[walk->phrase].entry : result->nbest[0].entry;
        if (walk->stage == BEFORE) {
            run = arc->before;
            walk->stage = ENTRY;
        } else if (walk->stage == ENTRY) {
            run = arc->entries == ACTIONS_NO_RUNS ? 0 : runs[arc->entries + walk->entry];
            walk->stage = ends_sentence(walk) ? AT_END : BEFORE;
            walk->phrase += walk->stage == BEFORE;
        } else {
            run = arc->at_end;
            walk->stage = ++walk->phrase < result->phrase_count ? BEFORE : DONE;
        }
        walk->next = (const struct piece *)vsr_at(walk->lexicon, walk->tables->pieces) + run;
    }
    return walk->next++;
}

struct writer {
    char *at, *end;
    int whole;
};

static void put(struct writer *writer, char letter)
{
    if (writer->at == writer->end)
        writer->whole = 0;
    else
        *writer->at++ = letter;
}

/* Of a number under 100. Not every core can divide. */
static void put_two_digits(struct writer *writer, uint32_t number)
{
    uint32_t tens = number * 205 >> 11;
    put(writer, (char)('0' + tens));
    put(writer, (char)('0' + number - 10 * tens));
}

static void put_time(struct writer *writer, uint32_t minutes)
{
    uint32_t hours = minutes * 1093 >> 16;
    put_two_digits(writer, hours);
    put(writer, ':');
    put_two_digits(writer, minutes - 60 * hours);
}

static void put_date(struct writer *writer, uint32_t date)
{
    put_two_digits(writer, date >> VALUES_MONTH_SHIFT);
    put(writer, '-');
    put_two_digits(writer, date & ((1u << VALUES_MONTH_SHIFT) - 1));
}

static void put_number(struct writer *writer, uint32_t number)
{
    static const uint32_t powers[] = {1000000000, 100000000, 10000000, 1000000, 100000, 10000, 1000, 100, 10, 1};
    if (number >> 31) {
        put(writer, '-');
        number = 0 - number;
    }
    for (uint32_t place = 0, rest = number; place < sizeof powers / sizeof *powers; place++) {
        char digit = '0';
        for (; rest >= powers[place]; rest -= powers[place])
            digit++;
        if (number >= powers[place] || powers[place] == 1)
            put(writer, digit);
    }
}

static void put_sum(struct writer *writer, uint32_t kind, uint32_t sum)
{
    if (kind == VALUES_MINUTES)
        put_time(writer, sum);
    else if (kind == VALUES_DATE)
        put_date(writer, sum);
    else if (kind == VALUES_NUMBER)
        put_number(writer, sum);
}

static int is_missing(const char *value)
{
    return value[0] == '?' && !value[1];
}

/* As "milk" holds "milk.amount". */
static int holds(const char *outer, const char *slot)
{
    for (; *slot != '.' && *outer && *outer == *slot; outer++)
        slot++;
    return !*outer && *slot == '.';
}

/* How many corrections come before the value that a slot has in the end; -1 if it has none. */
static int32_t corrections_before(struct walk *walk, const char *slot)
{
    int32_t found = -1, corrections = 0;
    begin(walk);
    for (const struct piece *piece; (piece = next_piece(walk)) != 0;) {
        const char *name = text_at(walk, piece->name);
        corrections += kind_of(piece) == ACTIONS_CORRECTS;
        if (kind_of(piece) >= ACTIONS_COMMAND)
            continue;
        int said = kind_of(piece) != VALUES_WORDS || !is_missing(value_of(walk, piece));
        if (name == slot && (said || found < 0))
            found = corrections;
        else if (said && found < corrections && holds(name, slot))
            found = -1;
    }
    return found;
}

/* Words are joined with spaces, digits run together, and the others add up to a time of day, a date or a number. */
static void put_value(struct writer *writer, struct walk *walk, const char *slot)
{
    uint32_t last = VALUES_HEAD, sum = 0;
    int32_t corrections = corrections_before(walk, slot);
    begin(walk);
    for (const struct piece *piece; (piece = next_piece(walk)) != 0;) {
        uint32_t kind = kind_of(piece);
        corrections -= kind == ACTIONS_CORRECTS;
        if (corrections || kind >= ACTIONS_COMMAND || text_at(walk, piece->name) != slot)
            continue;
        if (kind != last) {
            put_sum(writer, last, sum);
            sum = 0;
        }
        if (last != VALUES_HEAD && kind != VALUES_TAIL && (kind != last || kind == VALUES_WORDS))
            put(writer, ' ');
        if (kind >= VALUES_MINUTES) {
            sum += piece->value;
            sum -= kind == VALUES_MINUTES && sum >= VALUES_DAY_MINUTES ? VALUES_DAY_MINUTES : 0;
        } else {
            for (const char *text = value_of(walk, piece); *text; text++)
                put(writer, *text);
        }
        last = kind;
    }
    put_sum(writer, last, sum);
    put(writer, 0);
}

/* Null if the image has none. */
static const struct vsr_actions *tables_of(const struct vsr_lexicon *lexicon)
{
    const struct vsr_actions *tables = lexicon->header.tag == VSR_GRAMMAR_TAG
                                           ? &((const struct vsr_grammar *)lexicon)->actions
                                           : &((const struct vsr_word_list *)lexicon)->actions;
    return tables->arcs ? tables : 0;
}

/* Null if the sentence has no such slot. Each name is stored once, so equal names have equal addresses. */
static const struct vsr_slot *slot_named(const struct vsr_meaning *meaning, const char *name)
{
    for (uint32_t index = 0; index < meaning->slot_count; index++) {
        if (meaning->slots[index].name == name)
            return meaning->slots + index;
    }
    return 0;
}

/* The text whose pieces begin at `piece`. Mirrors vsrphone/design/replies.py. Null if it comes out empty. */
static const char *filled(struct walk *walk, const struct piece *piece, char *text)
{
    struct writer writer;
    char *group = text;
    int lacking = 0;
    if (kind_of(piece) == ACTIONS_SAYS && kind_of(piece + 1) < ACTIONS_SAYS) /* without slots, it may have any length */
        return text_at(walk, piece->name);
    writer.at = text, writer.end = text + VSR_TEXT_BYTES, writer.whole = 1;
    for (; kind_of(piece) >= ACTIONS_SAYS; piece++) {
        const char *name = text_at(walk, piece->name);
        if (kind_of(piece) == ACTIONS_SAYS) {
            if (piece->value)
                group = writer.at, lacking = 0;
            for (; *name; name++)
                put(&writer, *name);
        } else if (corrections_before(walk, name) >= 0 || corrections_before(walk, name = text_at(walk, piece->value)) >= 0) {
            put_value(&writer, walk, name);
            writer.at -= !writer.at[-1];
        } else {
            lacking = 1;
        }
        if (lacking)
            writer.at = group;
    }
    if (writer.at == writer.end) {
        while ((*--writer.at & 0xC0) == 0x80) /* within a letter */
            continue;
    }
    *writer.at = 0;
    text += *text == ' ';
    return *text ? text : 0;
}

/* The slot that the doubted phrase is within, if it can be asked for; or else null. */
static const char *doubted_slot(struct walk *walk)
{
    const struct arc *arcs = vsr_at(walk->lexicon, walk->tables->arcs);
    const struct piece *within = vsr_at(walk->lexicon, walk->tables->pieces), *piece;
    if (walk->result->doubted - 1 >= walk->result->phrase_count)
        return 0;
    within += arcs[walk->result->phrases[walk->result->doubted - 1].arc].before;
    while (kind_of(within) != ACTIONS_END && kind_of(within) != ACTIONS_WITHIN)
        within++;
    for (begin(walk); kind_of(within) == ACTIONS_WITHIN && (piece = next_piece(walk)) != 0;) {
        if (kind_of(piece) == ACTIONS_QUESTION && text_at(walk, piece->name) == text_at(walk, within->name))
            return text_at(walk, piece->name);
    }
    return 0;
}

int vsr_understand(const void *lexicon, const struct vsr_result *result, struct vsr_meaning *meaning)
{
    struct writer writer;
    struct walk walk, other;
    const struct piece *piece, *confirms = 0, *replies = 0;
    writer.at = meaning->values, writer.end = meaning->values + VSR_VALUE_BYTES, writer.whole = 1;
    walk.lexicon = other.lexicon = lexicon;
    walk.tables = other.tables = tables_of(lexicon);
    walk.result = other.result = result;
    meaning->action = meaning->leads_to = "";
    meaning->question = meaning->reply = 0;
    meaning->slot_count = meaning->asks = 0;
    meaning->answers = meaning->doubts = meaning->declines = 0;
    if (!walk.tables || !result->count)
        return 1;

    for (begin(&walk); (piece = next_piece(&walk)) != 0;) {
        const char *name = text_at(&walk, piece->name);
        if (kind_of(piece) == ACTIONS_COMMAND) {
            meaning->action = name;
            meaning->leads_to = text_at(&walk, piece->value);
        } else if (kind_of(piece) == ACTIONS_ANSWERS) {
            meaning->answers = 1;
        } else if (kind_of(piece) == ACTIONS_DECLINES) {
            meaning->declines = 1;
        } else if (kind_of(piece) == ACTIONS_CONFIRMS || kind_of(piece) == ACTIONS_AGREES) {
            confirms = kind_of(piece) == ACTIONS_CONFIRMS ? piece : 0;
        } else if (kind_of(piece) == ACTIONS_REPLIES) {
            replies = piece;
        } else if (kind_of(piece) < ACTIONS_COMMAND && *name != ACTIONS_WORDS_MARK && !slot_named(meaning, name) &&
                   corrections_before(&other, name) >= 0) {
            if (meaning->slot_count == VSR_MAX_SLOTS)
                writer.whole = 0;
            else
                meaning->slots[meaning->slot_count++].name = name;
        }
    }
    const char *doubted = doubted_slot(&walk);
    meaning->doubts = doubted != 0;
    for (uint32_t index = 0; index < meaning->slot_count; index++) {
        meaning->slots[index].value = meaning->slots[index].name == doubted ? "?" : writer.at;
        put_value(&writer, &walk, meaning->slots[index].name);
        if (!writer.whole)
            meaning->slot_count = index;
    }
    for (begin(&walk); !meaning->question && (piece = next_piece(&walk)) != 0;) {
        const char *name = text_at(&walk, piece->name);
        const struct vsr_slot *slot = slot_named(meaning, name);
        if (kind_of(piece) == ACTIONS_QUESTION && (doubted ? name == doubted : slot && is_missing(slot->value))) {
            meaning->question = text_at(&walk, piece->value);
            meaning->asks = piece[1].value;
        }
    }
    if (!meaning->question && confirms) {
        const char *question = filled(&walk, confirms + 2, meaning->text);
        meaning->question = question ? question : "?";
        meaning->asks = confirms[1].value;
        if (meaning->slot_count == VSR_MAX_SLOTS)
            return 0;
        meaning->slots[meaning->slot_count].name = text_at(&walk, confirms->name);
        meaning->slots[meaning->slot_count++].value = text_at(&walk, confirms->value);
    } else if (!meaning->question && replies) {
        meaning->reply = filled(&walk, replies + 1, meaning->text);
    }
    return writer.whole;
}
