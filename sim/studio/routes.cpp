#include "sim/studio/routes.hpp"

#include <nlohmann/json.hpp>

#include "common/report/script_data.hpp"
#include "common/support/version.hpp"
#include "sim/config/config_file.hpp"
#include "sim/studio/limits.hpp"
#include "sim/studio/results.hpp"
#include "sim/studio/tasks.hpp"
#include "sim/view/view_data.hpp"
#include "sim/view/view_page.hpp"

namespace wormgait::assets {
extern const std::string_view config_schema, studio_html, studio_css, studio_js;
}

namespace wormgait::studio {
namespace {

Reply json_reply(const Json& value) {
    return {as_script_data(value.dump(-1, ' ', false, Json::error_handler_t::replace)).markup()};
}

/// A request on its way through a route. Below api/experiments, `id` and `item` are the first and second `*`.
struct Call {
    Studio& studio;
    const Request& request;

    [[nodiscard]] const std::string& id() const { return request.path.at(2); }
    [[nodiscard]] const std::string& item() const { return request.path.at(4); }
    [[nodiscard]] SavedExperiment experiment() const { return open_experiment(studio.workspace, id()); }
    [[nodiscard]] Reply described() const { return json_reply(describe_experiment(experiment(), studio.queue)); }

    [[nodiscard]] Json body() const {
        Json value = parse_json(request.body);
        if (!value.is_object()) {
            throw UsageError("The body must be a JSON object.");
        }
        return value;
    }

    [[nodiscard]] Reply submit(const char* kind, Task task) const {
        studio.queue.submit(id(), kind, std::move(task));
        return described();
    }

    [[nodiscard]] std::vector<ViewedRun> panels() const {
        return read_panels(experiment(), item(), request.parameter("beside"));
    }

    [[nodiscard]] Reply report(const char* part) const {
        return {read_text_file(experiment().part_file(part, "report.html")), "text/html"};
    }
};

std::string text_in(const Json& body, const char* key) {
    if (!body.contains(key) || !body.at(key).is_string()) {
        throw UsageError("The request needs \"{}\", as text.", key);
    }
    return body.at(key);
}

Reply start(const Call& call) {
    static const Json preset_list = describe_presets();
    return json_reply(
        {{"version", version()},
         {"workspace", call.studio.workspace.folder().string()},
         {"schema", Json::parse(assets::config_schema)},
         {"presets", preset_list},
         {"limits", {{"upload_bytes", max_upload_bytes}, {"queued_jobs", max_queued_jobs}, {"runs", max_job_runs}}}});
}

Reply create(const Call& call) {
    const Json body = call.body();
    const Workspace& workspace = call.studio.workspace;
    if (body.count("preset") + body.count("copy") + body.count("config") != 1) {
        throw UsageError(R"(The request needs one of "preset", "copy" and "config".)");
    }
    SavedExperiment source;
    if (body.contains("preset")) {
        source.preset = text_in(body, "preset");
        source.config = studio_preset(source.preset);
    } else if (body.contains("copy")) {
        source = open_experiment(workspace, text_in(body, "copy"));
    } else {
        try {
            source.config = parse_config(decode_text(text_in(body, "config"), "The config"));
        } catch (const UsageError& error) {
            throw UsageError("The config: {}", error.what());
        }
    }
    if (body.contains("recordings_of")) {
        source.folder = open_experiment(workspace, text_in(body, "recordings_of")).folder;
    }
    const std::string id = create_experiment(workspace, text_in(body, "name"), source);
    call.studio.queue.forget(id);
    return json_reply(describe_experiment(open_experiment(workspace, id), call.studio.queue));
}

Reply change(const Call& call) {
    const Json body = call.body();
    const Json changes = body.value("settings", Json::object());
    if (!changes.is_object()) {
        throw UsageError("\"settings\" must be an object of dotted keys.");
    }
    SavedExperiment experiment = call.experiment();
    if (body.contains("name")) {
        experiment.name = text_in(body, "name");
    }
    const std::vector<Problem> refused = apply_changes(experiment.config, changes);
    experiment.save();
    return json_reply(describe_experiment(experiment, call.studio.queue, refused));
}

Reply discard(const Call& call) {
    call.studio.queue.require_idle(call.id());
    call.studio.workspace.move_to_trash(call.studio.workspace.find(call.id()));
    call.studio.queue.forget(call.id());
    return json_reply(Json::object());
}

Reply run(const Call& call) {
    return call.submit("run", run_task(call.studio.workspace, call.experiment(), call.studio.jobs));
}

Reply compare(const Call& call) {
    const std::string recording = text_in(call.body(), "recording");
    return call.submit("compare", compare_task(call.studio.workspace, call.experiment(), recording, call.studio.jobs));
}

Reply fit(const Call& call) {
    const Json body = call.body();
    return call.submit("fit", fit_task(call.studio.workspace, call.experiment(), text_in(body, "recording"),
                                       text_in(body, "state"), call.studio.jobs));
}

Reply cancel(const Call& call) {
    call.studio.queue.cancel(call.id());
    return call.described();
}

Reply job(const Call& call) {
    const std::string id = call.studio.workspace.find(call.id()).filename();
    return json_reply({{"job", describe_job(call.studio.queue.status(id))}});
}

Reply config(const Call& call) {
    const SavedExperiment experiment = call.experiment();
    return {experiment.config.file_text(), "application/json", experiment.config_file.filename()};
}

Reply skeleton(const Call& call) {
    const Path file = call.experiment().run_file(call.item());
    return {read_text_file(file), "text/csv", file.filename()};
}

BatchSummary batch_of(const Call& call) { return summarise_batch(call.experiment(), call.studio.jobs); }

Reply runs_csv(const Call& call) { return {run_table(batch_of(call)), "text/csv", "summary.csv"}; }

Reply means_csv(const Call& call) { return {mean_table(batch_of(call)), "text/csv", "means.csv"}; }

Reply upload(const Call& call) {
    add_recording(call.experiment(), call.request.parameter("name"), call.request.body);
    return call.described();
}

Reply drop_recording(const Call& call) {
    call.studio.queue.require_idle(call.id());
    remove_recording(call.studio.workspace, call.experiment(), call.item());
    return call.described();
}

Reply settings_reply(const Config& config) { return json_reply({{"settings", flat_settings(config)}}); }

struct Route {
    std::string_view method;
    std::string_view pattern;  ///< `*` stands for one part of the path.
    Reply (*handler)(const Call&);
    std::size_t body_limit = max_json_bytes;
};

const std::vector<Route>& routes() {
    using C = const Call&;
    static const std::vector<Route> table{
        {"GET", "",
         [](C) {
             return Reply{std::string(assets::studio_html), "text/html"};
         }},
        {"GET", "studio.js",
         [](C) {
             return Reply{std::string(assets::studio_js), "text/javascript"};
         }},
        {"GET", "studio.css",
         [](C) {
             return Reply{std::string(assets::studio_css), "text/css"};
         }},
        {"GET", "replay.js",
         [](C) {
             return Reply{replay_script(), "text/javascript"};
         }},
        {"GET", "replay.css",
         [](C) {
             return Reply{std::string(replay_style()), "text/css"};
         }},
        {"GET", "api/start", start},
        {"GET", "api/presets/*", [](C call) { return settings_reply(studio_preset(call.id())); }},
        {"GET", "api/experiments",
         [](C call) { return json_reply(list_experiments(call.studio.workspace, call.studio.queue)); }},
        {"POST", "api/experiments", create},
        {"GET", "api/experiments/*", [](C call) { return call.described(); }},
        {"PUT", "api/experiments/*", change},
        {"DELETE", "api/experiments/*", discard},
        {"POST", "api/experiments/*/run", run},
        {"POST", "api/experiments/*/cancel", cancel},
        {"GET", "api/experiments/*/job", job},
        {"GET", "api/experiments/*/config", config},
        {"GET", "api/experiments/*/paths", [](C call) { return json_reply(describe_paths(call.experiment())); }},
        {"GET", "api/experiments/*/means", [](C call) { return json_reply(describe_means(batch_of(call))); }},
        {"GET", "api/experiments/*/means.csv", means_csv},
        {"GET", "api/experiments/*/summary.csv", runs_csv},
        {"GET", "api/experiments/*/runs/*/skeleton", skeleton},
        {"GET", "api/experiments/*/runs/*/view", [](C call) { return Reply{view_data_text(call.panels())}; }},
        {"GET", "api/experiments/*/runs/*/page",
         [](C call) {
             return Reply{view_page(call.panels()), "text/html", call.item() + ".html"};
         }},
        {"GET", "api/experiments/*/runs/*/features",
         [](C call) { return json_reply(describe_features(call.experiment().run_file(call.item()))); }},
        {"POST", "api/experiments/*/recordings", upload, max_upload_bytes},
        {"DELETE", "api/experiments/*/recordings/*", drop_recording},
        {"GET", "api/experiments/*/recordings/*/features",
         [](C call) { return json_reply(describe_features(call.experiment().recording_file(call.item()))); }},
        {"POST", "api/experiments/*/compare", compare},
        {"GET", "api/experiments/*/comparison/report", [](C call) { return call.report(comparison_part); }},
        {"POST", "api/experiments/*/fit", fit},
        {"GET", "api/experiments/*/fit/report", [](C call) { return call.report(fit_part); }},
        {"GET", "api/experiments/*/fit/settings",
         [](C call) { return settings_reply(read_lone_config(call.experiment().part_file(fit_part, "fitted.json"))); }},
    };
    return table;
}

bool matches(std::string_view pattern, const std::vector<std::string>& path) {
    if (std::ranges::count(pattern, '/') + 1 != std::ssize(path)) {
        return false;
    }
    for (const std::string& part : path) {
        const std::string_view wanted = pattern.substr(0, pattern.find('/'));
        if (wanted != "*" && wanted != part) {
            return false;
        }
        pattern.remove_prefix(std::min(pattern.size(), wanted.size() + 1));
    }
    return true;
}

const Route& find_route(const Request& request) {
    for (const Route& route : routes()) {
        if (route.method == request.method && matches(route.pattern, request.path)) {
            return route;
        }
    }
    throw Refusal(Status::not_found, "The studio has no such route.");
}

}  // namespace

Reply answer(Studio& studio, const Request& request) {
    const Route& route = find_route(request);
    if (request.method == "GET") {
        const std::shared_lock lock(studio.workspace.mutex());
        return route.handler({studio, request});
    }
    const std::unique_lock lock(studio.workspace.mutex());
    return route.handler({studio, request});
}

std::size_t body_limit(const Request& request) { return find_route(request).body_limit; }

Reply error_reply(const std::string& sentence) { return json_reply({{"error", sentence}}); }

}  // namespace wormgait::studio
