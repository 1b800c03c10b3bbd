/* QEMU's virt machine, with a part of its RAM for flash. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x80000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x80400000, LENGTH = 2M
}
INCLUDE sections.ld
