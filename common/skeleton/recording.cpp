#include "common/skeleton/recording.hpp"

namespace wormgait {

std::string_view to_string(Source source) {
    return source == Source::sim ? "sim" : source == Source::video ? "video" : "import";
}

std::string_view to_string(Unit unit) { return unit == Unit::um ? "um" : unit == Unit::px ? "px" : "bl"; }

std::optional<std::string> Recording::find_metadata(std::string_view key) const {
    for (const auto& [known, value] : metadata) {
        if (known == key) {
            return value;
        }
    }
    return std::nullopt;
}

void Recording::set_metadata(std::string_view key, std::string value) {
    for (auto& entry : metadata) {
        if (entry.first == key) {
            entry.second = std::move(value);
            return;
        }
    }
    metadata.emplace_back(key, std::move(value));
}

}  // namespace wormgait
