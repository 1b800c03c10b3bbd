/* From reset to `main`, on any Cortex-M or RISC-V. The chip stays at the clock rate that it starts with. */
#include "semihosting.h"

#define MOST_ARGUMENTS 5

/* From sections.ld. */
extern uint32_t data_in_flash[], data_start[], data_end[], bss_start[], bss_end[], stack_end[];

int main(int count, char **arguments);
void reset(void);

void reset(void)
{
    char *arguments[MOST_ARGUMENTS];
    const uint32_t *from = data_in_flash;
    for (volatile uint32_t *to = data_start; to != data_end;)
        *to++ = *from++;
    for (volatile uint32_t *to = bss_start; to != bss_end;)
        *to++ = 0;
    stop(main(read_arguments(arguments, MOST_ARGUMENTS), arguments));
}

#ifdef __riscv
__asm__(".section .vectors, \"ax\"\n la sp, stack_end\n j reset\n .previous");
#else
static void fault(void)
{
    print_error("the core took a fault\n");
    stop(1);
}

/* No interrupt is enabled, and every fault becomes a hard one. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*non_maskable)(void), (*hard_fault)(void);
} vectors = {stack_end, reset, fault, fault};
#endif
