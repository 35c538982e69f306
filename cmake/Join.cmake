# Script behind wormgait_embed_joined: writes the files of the list INPUTS, one after another, to OUTPUT.
set(joined "")
foreach(input ${INPUTS})
  file(READ ${input} text)
  string(APPEND joined "${text}\n")
endforeach()
file(WRITE ${OUTPUT} "${joined}")
