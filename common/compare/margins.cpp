#include "common/compare/margins.hpp"

#include <algorithm>

#include "common/report/wording.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

Margin parse_margin(std::string_view text, const std::string& rule) {
    const bool relative = text.ends_with('%');
    const auto size = parse_number(trim(text.substr(0, text.size() - (relative ? 1 : 0))));
    if (!size || *size <= 0 || (relative && *size >= 100)) {
        throw UsageError(
            "--margin {}: a margin is a number above 0, or a percentage between 0 and 100. Write it as in 10%, "
            "speed=20% or amplitude=2.",
            rule);
    }
    return {relative ? *size / 100 : *size, relative};
}

std::vector<FeatureId> features_named(const std::string& name, const std::string& rule) {
    if (const auto id = find_feature(name)) {
        return {*id};
    }
    if (name == "angle" || name == "angular_velocity") {
        std::vector<FeatureId> ids;
        for (int joint = 1; joint <= joint_count; ++joint) {
            ids.push_back(name == "angle" ? feature::angle(joint) : feature::angular_velocity(joint));
        }
        return ids;
    }
    std::vector<std::string> known{"angle", "angular_velocity"};
    std::ranges::transform(feature_catalogue(), std::back_inserter(known), &FeatureInfo::name);
    throw UsageError("--margin {}: there is no feature '{}'. Did you mean '{}'?", rule, name,
                     nearest_word(name, known));
}

std::string show_margin(Margin margin, const std::string& unit) {
    return margin.relative ? fmt::format("{:g}%", 100 * margin.size)
                           : fmt::format("{:g} {}", margin.size, unit == "%" ? "points" : show_unit(unit));
}

}  // namespace

Margins::Margins(std::span<const std::string> rules) {
    for (const std::string& rule : rules) {
        const std::size_t equals = rule.find('=');
        if (equals == std::string::npos) {
            general_ = parse_margin(trim(rule), rule);
            if (!general_.relative) {
                throw UsageError("--margin {}: a margin for every feature is a percentage. Write it as in 10%.", rule);
            }
            continue;
        }
        const std::string name = lower_case(trim(rule.substr(0, equals)));
        std::erase_if(exceptions_, [&](const Exception& earlier) { return earlier.name == name; });
        exceptions_.push_back({name, features_named(name, rule), parse_margin(trim(rule.substr(equals + 1)), rule)});
    }
    std::ranges::stable_sort(exceptions_, std::greater{}, [](const Exception& one) { return one.features.size(); });
    margins_.fill(general_);
    for (const Exception& exception : exceptions_) {
        for (const FeatureId id : exception.features) {
            margins_[id] = exception.margin;
        }
    }
}

std::string Margins::describe(Unit length_unit) const {
    std::string text;
    for (const auto& [name, features, margin] : exceptions_) {
        text += fmt::format("{}{}: {}", text.empty() ? " (" : ", ", name,
                            show_margin(margin, feature_unit(features[0], length_unit)));
    }
    return show_margin(general_, "") + text + (text.empty() ? "" : ")");
}

}  // namespace wormgait
