#include "sim/run/registry.hpp"

#include <algorithm>
#include <array>

#include "common/support/error.hpp"
#include "sim/body/ode/ode_body.hpp"
#include "sim/body/planar/chains.hpp"
#include "sim/body/planar/planar_body.hpp"
#include "sim/body/rigid_model.hpp"
#include "sim/body/soft/fem/fem_body.hpp"
#include "sim/body/soft/spring/spring_body.hpp"
#include "sim/controller/external/external.hpp"
#include "sim/controller/interventions.hpp"
#include "sim/controller/motor_program.hpp"
#include "sim/controller/network/network.hpp"
#include "sim/controller/proprioceptive.hpp"
#include "sim/controller/schedule.hpp"
#include "sim/controller/smooth_wave.hpp"
#include "sim/controller/stepped_cpg.hpp"

namespace wormgait {
namespace {

template <typename Make>
struct Part {
    std::string_view name;  ///< As in the schema's list of choices.
    Make* make;
    void (*check)(const Config&) = [](const Config&) {};
};
using ControllerPart = Part<std::unique_ptr<Controller>(const Config&, Random)>;

using Bodies = std::vector<std::unique_ptr<Body>>;
struct BodyPart : Part<Bodies(std::span<const Config>)> {
    std::size_t (*lanes)() = []() -> std::size_t { return 1; };
};

/// For an engine whose bodies share nothing.
template <auto Make>
Bodies make_each(std::span<const Config> configs) {
    Bodies made(configs.size());
    std::ranges::transform(configs, made.begin(), Make);
    return made;
}

constexpr std::array bodies{
    BodyPart{{"ode", make_each<make_ode_body>, check_rigid_model}},
    BodyPart{{"planar", make_planar_bodies, check_planar_body}, chain_lanes},
    BodyPart{{"mass_spring", make_each<make_spring_body>}},
    BodyPart{{"modal_fem", make_each<make_fem_body>, check_fem_body}},
};
constexpr std::array controllers{
    ControllerPart{"stepped_cpg", make_stepped_cpg, check_stepped_cpg},
    ControllerPart{"smooth_wave", make_smooth_wave, check_smooth_wave},
    ControllerPart{"proprioceptive", make_proprioceptive, check_proprioceptive},
    ControllerPart{"schedule", make_schedule, check_motor_program},
    ControllerPart{"network", make_network, check_network},
};

/// For a body that drives itself.
class NoController final : public Controller {
public:
    Activations activate(const Senses& /*senses*/, double /*time_s*/) override { return {}; }
};

const auto& find_part(const auto& parts, const std::string& name) {
    const auto part = std::ranges::find_if(parts, [&](const auto& candidate) { return candidate.name == name; });
    if (part == parts.end()) {
        throw std::logic_error("the schema offers " + name + ", which is not registered");
    }
    return *part;
}

const ExternalProgram& required(const ExternalProgram* program) {
    if (program == nullptr) {
        throw UsageError(R"(controller.type is "external", and only `wormsim run --program "COMMAND"` starts a )"
                         "program. Use that, or choose another controller.");
    }
    return *program;
}

}  // namespace

std::unique_ptr<Body> make_body(const Config& config) { return std::move(make_bodies({&config, 1}).front()); }

std::size_t body_lanes(const Config& config) { return find_part(bodies, config.text("engine")).lanes(); }

std::vector<std::unique_ptr<Body>> make_bodies(std::span<const Config> configs) {
    return find_part(bodies, configs.front().text("engine")).make(configs);
}

bool uses_controller(const Config& config) { return !has_modal_drive(config); }

bool uses_program(const Config& config) {
    return uses_controller(config) && config.text("controller.type") == "external";
}

std::unique_ptr<Controller> make_controller(const Config& config, Random random, const ExternalProgram* program) {
    if (uses_program(config)) {
        return make_external(config, required(program));
    }
    if (!uses_controller(config)) {
        return std::make_unique<NoController>();
    }
    return find_part(controllers, config.text("controller.type")).make(config, random);
}

void check_parts(const Config& config, const ExternalProgram* program) {
    if (const std::string engine = config.text("engine"); !is_rigid_engine(engine)) {
        refuse_rigid_only_settings(config, fmt::format(R"(the engine "{}")", engine));
    }
    find_part(bodies, config.text("engine")).check(config);
    if (uses_program(config)) {
        required(program);  // Names of cells are checked once it has told its neurons.
    } else if (uses_controller(config)) {
        find_part(controllers, config.text("controller.type")).check(config);
        if (has_interventions(config)) {
            check_interventions(config, make_controller(config, Random(0))->neuron_names());
        }
    } else if (has_interventions(config)) {
        throw UsageError("no cell can be ablated or stimulated when modal_fem.drive is {}. Set it to muscles.",
                         config.text("modal_fem.drive"));
    } else if (config.flag("record.muscles")) {
        throw UsageError(
            "record.muscles is true, but no muscle acts when modal_fem.drive is {}. Set it to false; record.mesh_hz "
            "records the body.",
            config.text("modal_fem.drive"));
    }
}

}  // namespace wormgait
