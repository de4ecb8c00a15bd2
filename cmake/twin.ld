/* Gathers a twin's code, so that explore can tell it from any other, and its variables, so that explore
   can reset them between schedules. Takes its static initializers out of the program's start-up. */
SECTIONS {
  linpoint_text : { *(.text .text.*) }
  .data.rel.ro : { *(.data.rel.ro .data.rel.ro.*) }
  linpoint_data : { *(.data .data.*) }
  linpoint_bss : { *(.bss .bss.* COMMON) }
  /* Libraries are initialized before the code that uses them. Isolate.cmake gives them these names. */
  linpoint_init : {
    *(SORT_BY_INIT_PRIORITY(.init_array.*))
    *.shared.o(.init_array)
    *.a:*(.init_array)
    *(.init_array)
  }
  /DISCARD/ : { *(.preinit_array .fini_array .fini_array.*) }
}
