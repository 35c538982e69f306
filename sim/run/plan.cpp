#include "sim/run/plan.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/hash.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"
#include "sim/config/config_file.hpp"
#include "sim/config/presets.hpp"
#include "sim/run/cautions.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"

namespace wormgait {
namespace {

/// Each run makes two files in one folder.
constexpr double max_runs = 100000;
/// With the rest of a name, these stay under the 255 bytes that file systems allow.
constexpr std::size_t max_suffix_bytes = 100;
constexpr std::size_t max_name_bytes = 230;

/// "_torque_factor-400" for each point of a sweep, or "_point-1" if some value would make a poor file name.
std::vector<std::string> point_suffixes(const std::vector<Config>& points) {
    std::vector<std::string> suffixes(points.size());
    if (points.size() == 1) {
        return suffixes;
    }
    const auto is_plain = [](unsigned char c) {
        return std::isalnum(c) != 0 || c == '.' || c == '-' || c == '_' || c == '+';
    };
    bool readable = true;
    std::map<std::string, int> uses;
    for (std::size_t i = 0; i < points.size(); ++i) {
        for (const auto& [key, value] : points[i].swept_values()) {
            suffixes[i] += fmt::format("_{}-{}", key.substr(key.rfind('.') + 1), value);
        }
        readable = readable && suffixes[i].size() <= max_suffix_bytes && std::ranges::all_of(suffixes[i], is_plain) &&
                   ++uses[lower_case(suffixes[i])] == 1;
    }
    for (std::size_t i = 0; !readable && i < points.size(); ++i) {
        suffixes[i] = fmt::format("_point-{}", i + 1);
    }
    return suffixes;
}

/// A saved config already has its run's number in its name.
bool names_run(const std::string& name) {
    const std::size_t digits = name.find_last_not_of("0123456789") + 1;
    return digits < name.size() && std::string_view(name).substr(0, digits).ends_with("_run-");
}

void add_runs(const Config& config, const std::string& name, const Path& origin, Plan& plan) {
    std::vector<PlannedRun>& runs = plan.runs;
    const std::int64_t first = config.integer("first_run");
    const std::int64_t last = first + config.integer("runs") - 1;
    if (const double total = static_cast<double>(runs.size()) + config.sweep_size() * config.number("runs");
        total > max_runs) {
        throw UsageError("sweep and runs bring the batch to {:.6g} runs, and it may have {}. Split it.", total,
                         max_runs);
    }
    const std::vector<Config> points = config.sweep_points();
    const std::vector<std::string> suffixes = point_suffixes(points);
    const bool number_runs = last > first || (first > 1 && !names_run(name));
    for (std::size_t i = 0; i < points.size(); ++i) {
        check_config(points[i], plan.program ? &*plan.program : nullptr);
        for (std::int64_t run = first; run <= last; ++run) {
            runs.push_back({name + suffixes[i] + (number_runs ? fmt::format("_run-{}", run) : ""), origin, points[i]});
            runs.back().config.set("runs", 1).set("first_run", static_cast<double>(run));
        }
    }
}

void check_names(const std::vector<PlannedRun>& runs) {
    std::map<std::string, const PlannedRun*> owners;
    for (const PlannedRun& run : runs) {
        if (run.name.size() > max_name_bytes) {
            throw UsageError("{}: the name of its results is too long. Shorten the file's name.", run.origin.string());
        }
        if (const auto [owner, fresh] = owners.emplace(lower_case(run.name), &run); !fresh) {
            throw UsageError("{} and {} would both write \"{}\". Rename one of the configs.",
                             owner->second->origin.string(), run.origin.string(), run.name);
        }
    }
}

/// Setting or sweeping a key that no run reads gives results that only look different. `keys` are those that were set.
void warn_of_idle_keys(const std::vector<PlannedRun>& runs, std::set<std::string> keys) {
    for (const PlannedRun& run : runs) {
        for (const auto& [key, value] : run.config.swept_values()) {
            keys.insert(key);
        }
    }
    for (const std::string& key : setting_keys()) {
        const auto reads = [&](const PlannedRun& run) { return run.config.why_unread(key).empty(); };
        if (keys.contains(key) && !runs.empty() && std::ranges::none_of(runs, reads)) {
            print_warning(fmt::format("{} has no effect, since {}. `wormsim keys` says when each key is read.", key,
                                      runs.front().config.why_unread(key)));
        }
    }
}

/// A file may hold both gaits, ask for records for the configs that extend it, or empty an inherited list.
bool may_lie_idle(const std::string& key, const Config& config) {
    return key.starts_with("record.") || config.why_unread(key).starts_with("controller.direction ") ||
           config.json(key) == Json::array();
}

/// Returns the keys that the user has set or varied, and so expects to count. `own_keys` are those of the file.
std::set<std::string> apply_settings(Config& config, const std::vector<std::string>& settings,
                                     std::set<std::string> own_keys) {
    std::set<std::string> keys;
    for (const std::string& setting : settings) {
        keys.merge(apply_setting(config, setting));
    }
    if (keys.contains("variation") || own_keys.contains("variation")) {
        for (const auto& [key, spread] : config.named_numbers("variation")) {
            own_keys.insert(key);
        }
    }
    for (const std::string& key : own_keys) {
        if (!may_lie_idle(key, config)) {
            keys.insert(key);
        }
    }
    return keys;
}

/// Each caution once, with the first run that it holds for.
void warn_of_idle_experiments(const std::vector<PlannedRun>& runs) {
    constexpr std::size_t most_shown = 10;
    std::set<std::string> shown;
    for (const PlannedRun& run : runs) {
        for (const std::string& caution : experiment_cautions(run.config)) {
            if (shown.size() < most_shown && shown.insert(caution).second) {
                print_warning(fmt::format("{}: {}", run.name, caution));
            }
        }
    }
}

std::vector<Path> find_configs(const std::vector<Path>& inputs) {
    std::ranges::for_each(inputs, warn_if_mistakable);
    try {
        return expand_inputs(
            inputs, [](const Path& file) { return lower_case(file.extension().string()) == ".json"; }, ".json configs");
    } catch (const InputError& error) {
        throw UsageError("{}", error.what());
    }
}

}  // namespace

Plan plan_runs(const std::vector<Path>& inputs, const std::vector<std::string>& settings,
               const ExternalProgram* program) {
    const std::vector<Path> files = find_configs(inputs);
    std::vector<std::string> names(files.size());
    std::ranges::transform(files, names.begin(), config_name);
    names = distinct_names(files, names);
    Plan plan;
    if (program != nullptr) {
        plan.program = *program;
    }
    std::set<std::string> set_keys;
    for (std::size_t i = 0; i < files.size(); ++i) {
        ConfigFile file = read_config_file(files[i]);
        plan.sources.insert(plan.sources.end(), file.sources.begin(), file.sources.end());
        for (auto& [suffix, config] : file.variants) {
            set_keys.merge(apply_settings(config, settings, file.own_keys));
            try {
                add_runs(config, names[i] + suffix, files[i], plan);
            } catch (const UsageError& error) {
                throw UsageError("{}: {}", files[i].string(), error.what());
            }
        }
    }
    check_names(plan.runs);
    if (program != nullptr && std::ranges::none_of(plan.runs, uses_program, &PlannedRun::config)) {
        throw UsageError(
            "--program is given, but no run would use it. Add --set controller.type=external, for a body that its "
            "muscles drive.");
    }
    warn_of_idle_keys(plan.runs, set_keys);
    warn_of_idle_experiments(plan.runs);
    return plan;
}

Plan plan_config(const Config& config, const Path& origin) {
    Plan plan;
    add_runs(config, config_name(origin), origin, plan);
    check_names(plan.runs);
    warn_of_idle_keys(plan.runs, {});
    warn_of_idle_experiments(plan.runs);
    return plan;
}

std::string plan_table(const Plan& plan, Shard shard) {
    std::string table = "name,fingerprint\n";
    for (std::size_t i = shard.index - 1; i < plan.runs.size(); i += shard.count) {
        const Config& config = plan.runs[i].config;
        const std::string program = plan.program && uses_program(config) ? plan.program->fingerprint : "";
        table += fmt::format("{},{}\n", csv_text(plan.runs[i].name),
                             stable_hash(fmt::format("{}\n{}{}", version(), config.file_text(), program)));
    }
    return table;
}

Shard parse_shard(std::string_view text) {
    const auto whole_number = [](std::string_view digits) {
        std::uint32_t value = 0;
        const char* end = digits.data() + digits.size();
        return std::from_chars(digits.data(), end, value).ptr == end ? value : 0;
    };
    const std::size_t slash = text.find('/');
    const Shard shard{whole_number(text.substr(0, slash)), whole_number(text.substr(slash + 1))};
    if (slash == std::string_view::npos || shard.index < 1 || shard.index > shard.count) {
        throw UsageError("--shard {}: write it as I/N, with I from 1 to N, such as 2/8.", text);
    }
    return shard;
}

}  // namespace wormgait
