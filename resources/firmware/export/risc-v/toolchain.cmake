# GCC for a bare 32-bit RISC-V. The example's start-up code and semihosting are those in cortex-m/.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR riscv)
set(CMAKE_C_COMPILER riscv64-unknown-elf-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(VSR_CPU rv32imc CACHE STRING "The instructions, as -march names them")
set(VSR_CHIP ../risc-v/virt CACHE STRING "The linker script")
set(CMAKE_C_FLAGS_INIT "-march=${VSR_CPU} -mabi=ilp32 -ffreestanding")
set(CMAKE_ASM_FLAGS_INIT "-march=${VSR_CPU} -mabi=ilp32")
