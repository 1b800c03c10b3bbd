/* A ring of frames between a microphone's interrupt and the recogniser. It halves a rate of 16 kHz. */
#include "core.h"

#ifdef VSR_COUNTED
/* For vsrphone/target/accounts.py. */
const uint32_t vsr_structure_bytes[] = {
    sizeof(struct vsr_session), sizeof(struct vsr_microphone), sizeof(struct vsr_task), sizeof(struct vsr_screen),
};
#endif

/* A half-band filter, in 32,768ths: a sinc under a Kaiser window of 5.6, flat to 3.6 kHz and 42 dB down from 4.4 kHz.
 * These are the taps at odd distances from the centre. The centre's is a half, and the others are 0. */
static const int16_t taps[VSR_FILTER_SAMPLES / 4] = {
    10410, -3401, 1961, -1319, 945, -697, 519, -387, 285, -207, 146, -100, 66, -41, 23, -11,
};

int vsr_microphone_start(struct vsr_microphone *microphone, uint32_t rate)
{
    microphone->writing = microphone->reading = microphone->lost_frames = 0;
    microphone->filled = microphone->newest = microphone->holds = microphone->begun = 0;
    microphone->halves = rate == 16000;
    return rate == 8000 || rate == 16000;
}

static uint32_t after(uint32_t frame)
{
    return frame + 1 == VSR_RING_FRAMES ? 0 : frame + 1;
}

static void put(struct vsr_microphone *microphone, int16_t sample)
{
    ((volatile int16_t *)microphone->frames[microphone->writing])[microphone->filled] = sample;
    if (++microphone->filled < VSR_SHIFT_SAMPLES)
        return;
    microphone->filled = 0;
    VSR_FENCE();
    if (after(microphone->writing) == microphone->reading)
        microphone->lost_frames++;
    else
        microphone->writing = after(microphone->writing);
}

/* Each sample is kept twice, so that the latest always lie in a row. */
static void halve(struct vsr_microphone *microphone, int16_t sample)
{
    /* A microphone's offset would click against a past of zeros. */
    for (uint32_t at = 0; !microphone->begun && at < 2 * VSR_FILTER_SAMPLES; at++)
        microphone->past[at] = sample;
    microphone->begun = 1;
    uint32_t newest = microphone->newest = (microphone->newest + 1) % VSR_FILTER_SAMPLES;
    microphone->past[newest] = microphone->past[newest + VSR_FILTER_SAMPLES] = sample;
    if (newest % 2)
        return;
    const int16_t *centre = microphone->past + newest + VSR_FILTER_SAMPLES / 2 + 1;
    int32_t sum = (*centre + 1) * 16384;
    VSR_UNROLL(16)
    for (int tap = 0; tap < VSR_FILTER_SAMPLES / 4; tap++)
        sum += taps[tap] * (centre[-2 * tap - 1] + centre[2 * tap + 1]);
    put(microphone, (int16_t)clip(sum >> 15, INT16_MIN, INT16_MAX));
}

void vsr_microphone_write(struct vsr_microphone *microphone, const int16_t *samples, uint32_t count)
{
    for (; count; count--) {
        if (microphone->halves)
            halve(microphone, *samples++);
        else
            put(microphone, *samples++);
    }
}

const int16_t *vsr_microphone_read(struct vsr_microphone *microphone)
{
    VSR_FENCE();
    if (microphone->holds)
        microphone->reading = after(microphone->reading);
    microphone->holds = microphone->reading != microphone->writing;
    VSR_FENCE();
    return microphone->holds ? microphone->frames[microphone->reading] : 0;
}
