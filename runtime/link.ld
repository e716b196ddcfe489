/* Code and constants from address 0, then data and the heap, with the stack in the top quarter of the host's 16 MiB. */
ENTRY(_start)
PHDRS { code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); }
SECTIONS {
  . = 0;
  .text : { KEEP(*(.text.start)) *(.text .text.*) } :code
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } :code
  .data : ALIGN(8) { *(.data.montium) *(.data .data.*) __global_pointer$ = . + 0x800; *(.sdata .sdata.*) } :data
  .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) } :data
  __heap_start = ALIGN(8);
  __heap_end = 12M;
  __stack_top = 16M;
  /DISCARD/ : { *(.eh_frame .comment .note .note.*) }
}
