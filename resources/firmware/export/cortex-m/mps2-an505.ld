/* The Cortex-M33 of QEMU's mps2-an505, in its secure state. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x38000000, LENGTH = 2M
}
INCLUDE sections.ld
