/* The MPS2 boards. The emulator loads every section where it runs, so no data is copied. */
MEMORY {
    FLASH (rx) : ORIGIN = flash, LENGTH = 2M
    RAM (rw) : ORIGIN = ram, LENGTH = 2M
}
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data : { *(.data*) } > RAM
    .bss : { *(.bss*) *(COMMON) } > RAM
    end = ALIGN(8);
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
