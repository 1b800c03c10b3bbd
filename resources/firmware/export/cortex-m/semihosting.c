/* The calls of Arm's semihosting specification that the example needs. RISC-V has the same. */
#include "semihosting.h"

enum operation { OPEN = 1, WRITE = 5, READ = 6, GET_COMMAND_LINE = 0x15, EXIT = 0x18 };
enum mode { READ_BINARY = 1, STANDARD_OUTPUT = 4, STANDARD_ERROR = 8 }; /* the last two are those of the file ":tt" */
enum reason { RUN_TIME_ERROR = 0x20023, APPLICATION_EXIT = 0x20026 };

static int32_t input, output, errors; /* a handle is never 0 */

static int32_t call(enum operation operation, uintptr_t parameter)
{
#ifdef __riscv
    register int32_t r0 __asm__("a0") = (int32_t)operation;
    register uintptr_t r1 __asm__("a1") = parameter;
    __asm__ volatile(".balign 16\n .option push\n .option norvc\n"
                     "slli zero, zero, 31\n ebreak\n srai zero, zero, 7\n .option pop"
                     : "+r"(r0)
                     : "r"(r1)
                     : "memory");
#else
    register int32_t r0 __asm__("r0") = (int32_t)operation;
    register uintptr_t r1 __asm__("r1") = parameter;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
#endif
    return r0;
}

static int32_t call_with(enum operation operation, uintptr_t first, uintptr_t second, uintptr_t third)
{
    uintptr_t block[3] = {first, second, third};
    return call(operation, (uintptr_t)block);
}

static uint32_t length_of(const char *text)
{
    uint32_t length = 0;
    while (text[length])
        length++;
    return length;
}

static int32_t open_file(const char *name, enum mode mode)
{
    return call_with(OPEN, (uintptr_t)name, mode, length_of(name));
}

const char *open_input(const char *name)
{
    input = open_file(name, READ_BINARY);
    return input == -1 ? "it cannot be opened" : 0;
}

uint32_t read_input(void *to, uint32_t bytes)
{
    uint32_t missing = (uint32_t)call_with(READ, (uintptr_t)input, (uintptr_t)to, bytes);
    return missing < bytes ? bytes - missing : 0;
}

static void write_to(int32_t *handle, enum mode mode, const char *text)
{
    if (!*handle)
        *handle = open_file(":tt", mode);
    call_with(WRITE, (uintptr_t)*handle, (uintptr_t)text, length_of(text));
}

void print(const char *text)
{
    write_to(&output, STANDARD_OUTPUT, text);
}

void print_error(const char *text)
{
    write_to(&errors, STANDARD_ERROR, text);
}

int read_arguments(char **arguments, int most)
{
    static char line[256];
    int count = 0;
    if (call_with(GET_COMMAND_LINE, (uintptr_t)line, sizeof line, 0))
        return 0;
    for (char *at = line; *at; at++) {
        if (*at == ' ')
            *at = 0;
        else if (count < most && (at == line || !at[-1]))
            arguments[count++] = at;
    }
    return count;
}

void stop(int status)
{
    for (;;)
        call(EXIT, status ? RUN_TIME_ERROR : APPLICATION_EXIT);
}
