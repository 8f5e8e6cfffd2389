# A kernel object may export its table and nothing else. The linker could hand any other function,
# above all a weak one, to code that runs on a processor without that instruction set.
execute_process(COMMAND "${NM}" --extern-only --defined-only "${OBJECT}"
  OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[^\n]+" symbols "${listing}")
if(NOT symbols MATCHES "_kernelsE")
  message(FATAL_ERROR "no table of kernels in ${OBJECT}")
endif()
# The compilers' own bookkeeping holds no vector code.
list(FILTER symbols EXCLUDE REGEX "_kernelsE$|DW\\.ref\\.|__clang_call_terminate$")
if(symbols)
  message(FATAL_ERROR "${OBJECT} exports ${symbols}")
endif()
