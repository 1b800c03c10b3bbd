// Prints each command's action. It is for a board with the PDM library, such as the Arduino Nano 33 BLE Sense.
#include <PDM.h>
#include <vsrphone.h>

static uint64_t memory[VSR_SCREENS_MEMORY_BYTES / 8 + 1];
static vsr_session session;
static vsr_microphone microphone;

static void onSamples()
{
    static int16_t samples[256];
    vsr_microphone_write(&microphone, samples, PDM.read(samples, sizeof samples) / sizeof *samples);
}

void setup()
{
    Serial.begin(115200);
    vsr_session_start(&session, vsr_screens, VSR_SCREENS, vsr_screens + VSR_FIRST_SCREEN, memory, sizeof memory);
    vsr_microphone_start(&microphone, 16000);
    PDM.onReceive(onSamples);
    PDM.begin(1, 16000);
}

void loop()
{
    const int16_t *frame = vsr_microphone_read(&microphone);
    if (frame && vsr_session_feed(&session, frame) & VSR_COMMAND)
        Serial.println(session.meaning.action);
}
