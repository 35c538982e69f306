#pragma once

#include "common/report/page.hpp"

namespace wormgait {

/// JSON has '<' only within strings, where its escape means the same and cannot end the script element.
inline Html as_script_data(std::string_view json) {
    std::string text;
    for (const char c : json) {
        c == '<' ? text += "\\u003c" : text += c;
    }
    return Html::trusted(text);
}

}  // namespace wormgait
