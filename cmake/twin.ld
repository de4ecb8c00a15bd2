/* Gathers a twin's variables, so that explore can reset them between schedules, and takes its static
   initializers out of the program's start-up. */
SECTIONS {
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
