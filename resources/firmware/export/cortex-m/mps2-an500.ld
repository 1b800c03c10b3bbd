/* The Cortex-M7 of QEMU's mps2-an500. */
MEMORY {
    FLASH (rx) : ORIGIN = 0, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 2M
}
INCLUDE sections.ld
