#include "common/support/json.hpp"

#include <nlohmann/json.hpp>
#include <set>
#include <tuple>

#include "common/support/error.hpp"
#include "common/support/limits.hpp"
#include "common/support/text.hpp"

namespace wormgait {

std::string read_settings_text(const Path& path) {
    try {
        return read_text_file(path, max_settings_bytes);
    } catch (const InputError& error) {
        throw UsageError("{}", error.what());
    }
}

Json parse_json(std::string_view text) {
    constexpr int max_nesting = 16;         // Far above any real file, and far below what would exhaust the stack.
    constexpr std::size_t max_keys = 2000;  // The time to read an object grows with the square of their number.
    std::vector<std::set<std::string>> open_objects;
    const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
        if (depth > max_nesting) {
            throw UsageError("brackets are nested more than {} deep. No setting needs that.", max_nesting);
        }
        if (event == Json::parse_event_t::key && open_objects.back().size() == max_keys) {
            throw UsageError("an object has more than {} keys. Check that this is the right file.", max_keys);
        }
        if (event == Json::parse_event_t::object_start) {
            open_objects.emplace_back();
        } else if (event == Json::parse_event_t::object_end) {
            open_objects.pop_back();
        } else if (event == Json::parse_event_t::key && !open_objects.back().insert(parsed).second) {
            throw UsageError("the key {} appears twice in one object. Keep one.", parsed.dump());
        }
        return event == Json::parse_event_t::object_start || event == Json::parse_event_t::array_start ||
               event == Json::parse_event_t::key;
    };
    try {
        // A watched parse goes through a whole list again after each object in it, so that one keeps no values.
        std::ignore = Json::parse(text, watch, true, true);
        return Json::parse(text, nullptr, true, true);
    } catch (const Json::exception& error) {
        const std::string_view message = error.what();
        throw UsageError("{}. Correct the JSON there.", valid_utf8(message.substr(message.find("] ") + 2, 300)));
    }
}

}  // namespace wormgait
