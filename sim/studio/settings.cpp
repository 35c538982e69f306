#include "sim/studio/settings.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/support/error.hpp"
#include "sim/config/config_file.hpp"
#include "sim/config/presets.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/single_run.hpp"
#include "sim/studio/http_server.hpp"
#include "sim/studio/jobs.hpp"
#include "sim/studio/limits.hpp"

namespace wormgait::studio {
namespace {

void check_total(double total, double limit, std::string_view keys, std::string_view things) {
    if (total > limit) {
        throw UsageError(
            "{} come to {:.0f} {} in all, and the studio takes {:.0f} at once. Ask for fewer, or export the "
            "config for `wormsim run`.",
            keys, total, things, limit);
    }
}

void check_work(const Config& config) {
    const double runs = config.number("runs");
    check_total(config.sweep_size() * runs, max_job_runs, "runs and sweep", "runs");
    double steps = 0;
    double frames = 0;
    double meshes = 0;
    double activities = 0;
    for (const Config& point : config.sweep_points()) {
        if (uses_program(point)) {
            throw UsageError(R"(controller.type is "external", and the studio never starts a program. Choose another )"
                             "controller, or export the config for `wormsim run --program`.");
        }
        const double duration_s = point.number("duration_s");
        steps += runs * (point.number("settle_s") + duration_s) / point.number("step_s");
        frames += runs * static_cast<double>(frame_count(point));
        if (point.flag("record.neurons") && point.why_unread("controller.network.neurons").empty()) {
            activities +=
                runs * static_cast<double>(frame_count(point) * point.json("controller.network.neurons").size());
        }
        if (point.flag("record.mesh")) {
            meshes += runs * duration_s * std::min(point.number("record.mesh_hz"), point.number("sample_hz"));
        }
    }
    check_total(steps, max_job_steps, "duration_s, settle_s and step_s", "steps");
    check_total(frames, max_job_frames, "duration_s and sample_hz", "frames");
    check_total(activities, max_job_activities, "record.neurons and duration_s", "activities");
    check_total(meshes, max_job_meshes, "record.mesh_hz and duration_s", "meshes");
}

/// The first setting that a message names.
std::string key_named_in(const std::string& message) {
    constexpr const char* key_letters = "abcdefghijklmnopqrstuvwxyz0123456789_.";
    for (std::size_t at = 0; (at = message.find_first_of(key_letters, at)) != std::string::npos;) {
        const std::size_t end = std::min(message.find_first_not_of(key_letters, at), message.size());
        std::string word = message.substr(at, end - at - (message[end - 1] == '.' ? 1 : 0));
        if (std::ranges::count(setting_keys(), word) > 0) {
            return word;
        }
        at = end;
    }
    return "";
}

}  // namespace

Config studio_preset(std::string_view name) {
    const Preset* preset = find_preset(name);
    if (preset == nullptr) {
        throw Refusal(Status::not_found, "There is no such preset. " + list_presets());
    }
    Config config = read_preset(*preset);
    check_work(config);
    if (uses_controller(config)) {
        config.set_json("record.muscles", true).set_json("record.neurons", true);
    }
    return config.set_json("record.stimuli", true);
}

Json describe_presets() {
    Json list = Json::array();
    for (const Preset& preset : presets()) {
        try {
            const Config config = studio_preset(preset.name);
            list.push_back({{"name", preset.name},
                            {"description", parse_json(preset.text).value("description", "")},
                            {"engine", config.text("engine")},
                            {"controller", uses_controller(config) ? config.text("controller.type") : "none"}});
        } catch (const UsageError&) {
            // It is for the command line alone.
        }
    }
    return list;
}

Plan plan_job(const Config& config, const Path& origin) {
    check_work(config);
    return plan_config(config, origin);
}

std::vector<Problem> find_problems(const Config& config, const Path& origin) try {
    Transcript transcript;
    const Observing observing(&transcript);
    const std::string lead = plan_job(config, origin).runs.front().name + ": ";
    std::vector<Problem> problems;
    for (std::string warning : transcript.messages(Observer::Level::warning)) {
        warning.erase(0, warning.starts_with(lead) ? lead.size() : 0);
        problems.push_back({key_named_in(warning), warning, false});
    }
    return problems;
} catch (const std::exception& error) {
    return {{key_named_in(error.what()), error.what()}};
}

std::vector<Problem> apply_changes(Config& config, const Json& changes) {
    std::vector<Problem> refused;
    const auto set = [&](const std::string& key) {
        try {
            config.set_json(key, changes.at(key));
        } catch (const UsageError& error) {
            refused.push_back({key, error.what()});
        }
    };
    for (const auto& change : changes.items()) {
        if (change.key() != "sweep") {
            set(change.key());
        }
    }
    // Last, because setting a key takes it out of the sweep.
    if (changes.contains("sweep")) {
        set("sweep");
    }
    return refused;
}

Json flat_settings(const Config& config) {
    Json settings = Json::object();
    for (const std::string& key : setting_keys()) {
        settings[key] = config.json(key);
    }
    return settings;
}

std::vector<std::string> neurons_of(const Config& config) try {
    Config whole = config;
    whole.set_json("ablate", Json::array()).set_json("stimulate", Json::array());
    check_parts(whole);
    return make_controller(whole, Random(0))->neuron_names();
} catch (const UsageError&) {
    std::vector<std::string> names;
    if (config.why_unread("controller.network.neurons").empty()) {
        for (const ConfigItem& neuron : config.items("controller.network.neurons")) {
            names.push_back(neuron.text("name"));
        }
    }
    return names;
}

}  // namespace wormgait::studio
