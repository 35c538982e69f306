# Script: writes to FOLDER a man page for each of PROGRAMS and for each of their commands, all from --help.

# Turns the headings and two-column lists of CLI11's help into roff.
function(help_to_roff help result)
  string(REPLACE "\\" "\\e" text "${help}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  string(REGEX REPLACE "\n    +" "  " text "${text}")  # A long flag has its description on the next line.
  string(REGEX REPLACE "\nUsage: ([^\n]*)" "\n.SH SYNOPSIS\n\\1" text "${text}")
  string(REPLACE "\nPositionals:" "\n.SH ARGUMENTS" text "${text}")
  string(REPLACE "\nOptions:" "\n.SH OPTIONS" text "${text}")
  string(REPLACE "\nSubcommands:" "\n.SH COMMANDS" text "${text}")
  string(REGEX REPLACE "\n  ([^ \n]+)(( [^ \n]+)*) *" "\n.TP\n\\\\fB\\1\\\\fR\\2\n\\\\&" text "${text}")
  string(REGEX REPLACE "\n\n+" "\n" text "${text}")
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# The page of `program`, or of its command if one follows. Sets `commands` to those that the help lists.
function(write_page program)
  execute_process(COMMAND ${program} ${ARGN} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
  get_filename_component(parent ${program} NAME)
  string(JOIN "-" page ${parent} ${ARGN})
  set(commands "")
  if(help MATCHES "\nSubcommands:(.*)")
    string(REGEX MATCHALL "\n  [a-z-]+" commands "${CMAKE_MATCH_1}")
    list(TRANSFORM commands STRIP)
  endif()
  set(related ${commands})
  list(TRANSFORM related PREPEND ${parent}-)
  if(ARGN)
    set(related ${parent})
  endif()
  list(JOIN related "(1), " related)
  help_to_roff("${help}" body)
  string(TOUPPER ${page} title)
  file(WRITE ${FOLDER}/${page}.1 ".TH ${title} 1 \"\" \"WormGait ${VERSION}\" \"User Commands\"
.nh
.ad l
.SH NAME
${page} \\- ${body}.SH EXIT STATUS
0 if everything is done; 1 if some input failed, while the others are done; 2 if a flag or a config is wrong.
.SH SEE ALSO
${related}(1)
.PP
The manual starts at share/doc/wormgait/README.md, below the prefix of the installation, such as /usr.
")
  execute_process(COMMAND gzip -9nf ${FOLDER}/${page}.1 COMMAND_ERROR_IS_FATAL ANY)
  set(commands ${commands} PARENT_SCOPE)
endfunction()

file(REMOVE_RECURSE ${FOLDER})
foreach(program ${PROGRAMS})
  write_page(${program})
  foreach(command ${commands})
    write_page(${program} ${command})
  endforeach()
endforeach()
