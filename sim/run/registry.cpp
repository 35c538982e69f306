#include "sim/run/registry.hpp"

#include <algorithm>
#include <array>

#include "sim/body/ode_body.hpp"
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
using BodyPart = Part<std::unique_ptr<Body>(const Config&)>;
using ControllerPart = Part<std::unique_ptr<Controller>(const Config&, Random)>;

constexpr std::array bodies{
    BodyPart{"ode", make_ode_body},
};
constexpr std::array controllers{
    ControllerPart{"stepped_cpg", make_stepped_cpg, check_stepped_cpg},
    ControllerPart{"smooth_wave", make_smooth_wave, check_smooth_wave},
};

const auto& find_part(const auto& parts, const std::string& name) {
    const auto part = std::ranges::find_if(parts, [&](const auto& candidate) { return candidate.name == name; });
    if (part == parts.end()) {
        throw std::logic_error("the schema offers " + name + ", which is not registered");
    }
    return *part;
}

}  // namespace

std::unique_ptr<Body> make_body(const Config& config) { return find_part(bodies, config.text("engine")).make(config); }

std::unique_ptr<Controller> make_controller(const Config& config, Random random) {
    return find_part(controllers, config.text("controller.type")).make(config, random);
}

void check_parts(const Config& config) {
    find_part(bodies, config.text("engine")).check(config);
    find_part(controllers, config.text("controller.type")).check(config);
}

}  // namespace wormgait
