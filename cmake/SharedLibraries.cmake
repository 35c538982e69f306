# Script: writes to OUTPUT the shared libraries that PROGRAMS load, as link flags for the CMake package.
# Our archives fit only the versions that they were compiled against, and naming those exactly needs no -dev package.
execute_process(COMMAND ${CMAKE_COMMAND} -E env LC_ALL=C ${OBJDUMP} -p ${PROGRAMS}
  OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "NEEDED +[^\n]+" libraries "${headers}")
list(TRANSFORM libraries REPLACE "NEEDED +" "-l:")
list(FILTER libraries EXCLUDE REGEX "^-l:(ld-|lib(c|m|gcc_s|stdc\\+\\+)\\.so)")  # The compiler adds these.
list(REMOVE_DUPLICATES libraries)
list(JOIN libraries "\n" lines)
file(WRITE ${OUTPUT} "${lines}\n")
