/* Arduino and PlatformIO compile all that is in this folder, and put it on the include path. So it holds a line for
 * each of the core's sources, and neither the example nor the core's headers. Any other build finds it empty. */
#if defined(ARDUINO) || defined(PLATFORMIO)
#define VSR_LIBRARY
#if defined(__ARM_FEATURE_DSP) && defined(__thumb2__) && !defined(VSR_CORTEX_DSP)
#define VSR_CORTEX_DSP
#endif
#endif
