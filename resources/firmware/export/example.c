/* Recognises a recording of 16 bits, mono: a WAV file at 8 or 16 kHz, or raw samples at 8 kHz. "-" is standard input.
 *
 *     cc -O2 *.c -o example && ./example clip.wav
 *
 * cortex-m/ and risc-v/ hold what it needs to run on a bare chip. In a product, leave this file out, or keep
 * `dma_interrupt` and `catch_up`, and put the microphone in the recording's place.
 */
#include "screens.h"

#if !defined(ARDUINO) && !defined(PLATFORMIO) && !defined(ESP_PLATFORM) /* which have a `main` */

#if __STDC_HOSTED__
#include <errno.h>
#include <stdio.h>
#include <string.h>

static FILE *input;

/* Returns why it cannot be opened, or null. */
static const char *open_input(const char *name)
{
    input = strcmp(name, "-") ? fopen(name, "rb") : stdin;
    return input ? NULL : strerror(errno);
}

/* Returns how many bytes there were. */
static uint32_t read_input(void *to, uint32_t bytes)
{
    return (uint32_t)fread(to, 1, bytes, input);
}

static void print(const char *text)
{
    fputs(text, stdout);
    fflush(stdout);
}

static void print_error(const char *text)
{
    fputs(text, stderr);
}
#else
#include "cortex-m/semihosting.h"
#endif

static uint64_t memory[VSR_SCREENS_MEMORY_BYTES / 8 + 1];
static struct vsr_session session;
static struct vsr_microphone microphone;

static void print_number(int32_t number)
{
    static const uint32_t powers[] = {1000000000, 100000000, 10000000, 1000000, 100000, 10000, 1000, 100, 10, 1};
    uint32_t left = number < 0 ? 0u - (uint32_t)number : (uint32_t)number;
    char text[12], *digits = text + (number < 0), *at = digits;
    text[0] = '-';
    for (int place = 0; place < 10; place++) { /* a Cortex-M0+ cannot divide */
        for (*at = '0'; left >= powers[place]; left -= powers[place])
            ++*at;
        at += *at != '0' || at != digits || place == 9;
    }
    *at = 0;
    print(text);
}

/* One line: accepted or rejected, the confidence, the score, the text, and any action and slots. */
static void show(const struct vsr_result *result, const void *lexicon, const struct vsr_meaning *meaning)
{
    print(result->accepted ? "accepted\t" : "rejected\t");
    print_number(result->confidence);
    print("\t");
    print_number(result->nbest[0].score);
    print("\t");
    print(vsr_phrase_text(lexicon, result, 0));
    for (uint32_t index = 1; index < result->phrase_count; index++) { /* the rest of a grammar's sentence */
        print(" ");
        print(vsr_phrase_text(lexicon, result, index));
    }
    if (*meaning->action || meaning->slot_count) {
        print("\t");
        print(meaning->action);
    }
    for (uint32_t index = 0; index < meaning->slot_count; index++) {
        print("\t");
        print(meaning->slots[index].name);
        print("=");
        print(meaning->slots[index].value);
    }
    print("\n");
}

static void announce(const char *kind, const char *text)
{
    print_error(kind);
    print_error(text);
    print_error("\n");
}

/* Takes a frame of samples, or null for each frame that is still held at the end. */
static void listen(const int16_t *samples)
{
    uint32_t events = samples ? vsr_session_feed(&session, samples) : vsr_session_flush(&session);
    if (events & VSR_HEARD)
        show(session.result, session.lexicon, &session.meaning); /* with VSR_COMMAND, a product would act on it */
    if (events & VSR_QUESTION)
        announce("question\t", session.meaning.question);
    if (events & VSR_REPLY)
        announce("reply\t", session.meaning.reply);
    if (events & VSR_NEW_SCREEN)
        announce("screen\t", session.screen->name);
}

/* A microphone's DMA goes round these two halves, and raises an interrupt after each. */
static union half {
    int16_t samples[32];
    uint32_t words[16];
    uint8_t bytes[64];
} dma[2];

static void dma_interrupt(const union half *full, uint32_t samples)
{
    vsr_microphone_write(&microphone, full->samples, samples);
}

/* The main loop calls this, and then sleeps until the next interrupt. */
static void catch_up(void)
{
    for (const int16_t *frame; (frame = vsr_microphone_read(&microphone)) != 0;)
        listen(frame);
}

#define TAG(a, b, c, d) ((uint32_t)(a) | (uint32_t)(b) << 8 | (uint32_t)(c) << 16 | (uint32_t)(d) << 24)
#define UNKNOWN_LENGTH 0xFFFFFFFFu

/* It reads, since a pipe cannot seek. */
static int skip(uint32_t bytes)
{
    while (bytes) {
        uint32_t some = read_input(dma, bytes < sizeof dma ? bytes : (uint32_t)sizeof dma);
        if (!some)
            return 0;
        bytes -= some;
    }
    return 1;
}

/* Reads up to the first sample of a WAV file. Returns what is wrong with it, or null. */
static const char *read_chunks(uint32_t *data_bytes)
{
    uint32_t chunk[2], *format = dma->words;
    int checked = 0;
    while (read_input(chunk, 8) == 8) {
        uint32_t read = 0;
        if (chunk[0] == TAG('d', 'a', 't', 'a')) {
            *data_bytes = chunk[1] ? chunk[1] : UNKNOWN_LENGTH; /* a writer into a pipe leaves 0, or a large guess */
            return checked ? 0 : "its samples come before their format";
        }
        if (chunk[0] == TAG('f', 'm', 't', ' ')) {
            read = read_input(format, chunk[1] < 28 ? chunk[1] : 28);
            uint32_t coding = (format[0] & 0xFFFF) == 0xFFFE && read == 28 ? format[6] : format[0] & 0xFFFF;
            if (read < 16 || coding != 1 || format[0] >> 16 != 1 || format[3] >> 16 != 16 ||
                !vsr_microphone_start(&microphone, format[1]))
                return "not 8 kHz or 16 kHz, mono, 16 bits";
            checked = 1;
        }
        if (!skip(chunk[1] - read) || !skip(chunk[1] & 1))
            break;
    }
    return "it ends before its samples";
}

/* Whether the first 12 bytes begin a sound file, and so are no raw samples. */
static int has_header(void)
{
    static const uint32_t tags[] = {
        TAG('f', 'L', 'a', 'C'), TAG('O', 'g', 'g', 'S'), TAG('F', 'O', 'R', 'M'), TAG('.', 's', 'n', 'd'),
        TAG('R', 'I', 'F', 'F'), TAG('R', 'I', 'F', 'X'), TAG('R', 'F', '6', '4'), TAG('r', 'i', 'f', 'f'),
        TAG('c', 'a', 'f', 'f'), TAG('N', 'I', 'S', 'T'), TAG('#', '!', 'A', 'M'), TAG(0x1A, 0x45, 0xDF, 0xA3),
    };
    uint32_t first = dma->words[0], mpeg = first & 0xFEFF;
    for (uint32_t index = 0; index < sizeof tags / sizeof *tags; index++) {
        if (first == tags[index])
            return 1;
    }
    return (first & 0xFFFFFF) == TAG('I', 'D', '3', 0) || dma->words[1] == TAG('f', 't', 'y', 'p') ||
           mpeg == 0xFAFF || mpeg == 0xF2FF || mpeg == 0xE2FF;
}

/* Returns what is wrong with the recording, or null. */
static const char *hear(const char *name)
{
    const char *problem = open_input(name);
    uint32_t held = 12, left = UNKNOWN_LENGTH;
    if (problem || read_input(dma, held) != held)
        return problem ? problem : "it holds no audio";
    vsr_microphone_start(&microphone, 8000);
    if (dma->words[0] == TAG('R', 'I', 'F', 'F') && dma->words[2] == TAG('W', 'A', 'V', 'E')) {
        if ((problem = read_chunks(&left)) != 0)
            return problem;
        held = 0;
    } else if (has_header()) {
        return "neither a WAV file nor raw samples";
    }
    for (union half *half = dma;; half = dma + (half == dma), held = 0) {
        uint32_t wanted = left < sizeof *half ? left : (uint32_t)sizeof *half;
        uint32_t bytes = held + read_input(half->bytes + held, wanted - held);
        dma_interrupt(half, bytes / 2);
        catch_up();
        if (bytes < sizeof *half)
            break;
        left -= left == UNKNOWN_LENGTH ? 0 : bytes;
    }
    while (vsr_frames_held(session.vsr))
        listen(0);
    return 0;
}

/* Returns what is wrong with them, or null. A device would keep them in a page of its flash. */
static const char *load_contacts(const char *name)
{
#if __STDC_HOSTED__
    static uint32_t image[1 << 22];
    const char *problem = open_input(name);
    if (problem || vsr_session_use_contacts(&session, image, read_input(image, sizeof image)))
        return problem;
    return "not contacts from `vsrphone compile --image`, whole and in the design's language";
#else
    (void)name;
    return "on a chip, this example has no room for contacts";
#endif
}

static int fail(const char *subject, const char *problem)
{
    print_error(subject);
    print_error(": ");
    print_error(problem);
    print_error("\n");
    return 1;
}

int main(int count, char **arguments)
{
    const struct vsr_screen *screen = vsr_screens + VSR_FIRST_SCREEN;
    if (count < 2 || count > 4)
        return fail("usage", "example RECORDING [SCREEN [CONTACTS]], with a recording at 8 or 16 kHz, mono, 16 bits");
    if (count >= 3 && (screen = vsr_screen_named(arguments[2])) == 0)
        return fail(arguments[2], "there is no such screen");
    if (!vsr_screens_intact() || !vsr_session_start(&session, vsr_screens, VSR_SCREENS, screen, memory, sizeof memory))
        return fail("example", "an image is damaged or outdated");
    const char *problem = count == 4 ? load_contacts(arguments[3]) : 0;
    if (problem)
        return fail(arguments[3], problem);
    problem = hear(arguments[1]);
    return problem ? fail(arguments[1], problem) : 0;
}
#endif
