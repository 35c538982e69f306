# Script behind wormgait_embed: writes the bytes of INPUT to OUTPUT as the C++ constant SYMBOL.
file(READ ${INPUT} hex HEX)
string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${hex}")
file(WRITE ${OUTPUT} "#include <string_view>
namespace wormgait::assets {
static const char bytes[] = {${bytes} 0};
extern const std::string_view ${SYMBOL};
constinit const std::string_view ${SYMBOL}{bytes, sizeof bytes - 1};
}
")
