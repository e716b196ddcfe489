/* Code and constants from address 0, then data and the heap, with the stack in the top quarter of the host's 16 MiB. */
ENTRY(_start)
PHDRS { code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); tls PT_TLS; }
SECTIONS {
  . = 0;
  .text : { KEEP(*(.text.start)) *(.text .text.*) } :code
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } :code
  .data : ALIGN(8) { *(.data.montium) *(.data .data.*) __global_pointer$ = . + 0x800; *(.sdata .sdata.*) } :data
  .init_array : ALIGN(4) {
    __init_array_start = .;
    KEEP(*(.preinit_array)) KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*))) KEEP(*(.init_array))
    __init_array_end = .;
    __fini_array_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*))) KEEP(*(.fini_array))
    __fini_array_end = .;
  } :data
  .tdata : ALIGN(64) { __tls_start = .; *(.tdata .tdata.* .tbss .tbss.* .tcommon) } :data :tls
  .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) } :data
  __heap_start = ALIGN(8);
  __heap_end = 12M;
  __stack_top = 16M;
  .montium 0 (INFO) : { KEEP(*(.montium)) }
  /DISCARD/ : { *(.eh_frame .comment .note .note.*) }
}
