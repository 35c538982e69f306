#include "sim/body/soft/modal/modal_drive.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/support/error.hpp"
#include "common/support/random.hpp"
#include "sim/body/soft/modal/force_field.hpp"

namespace wormgait {
namespace {

constexpr double turn_rad = 2 * std::numbers::pi;
constexpr const char* first_key = "modal_fem.modes.first";
constexpr const char* second_key = "modal_fem.modes.second";
constexpr const char* waves_key = "modal_fem.modes.waves";
/// No element of a mode's shape may be squeezed or swollen further. StVK gives way under compression near 0.58.
constexpr double least_volume_share = 0.5;

bool in_quadrature(const Config& config) { return config.text("modal_fem.drive") == "quadrature"; }

/// The mode that `key` numbers, or if that is 0 the horizontal bend with so many waves.
const Mode& choose(const Config& config, const char* key, double waves, std::span<const Mode> modes) {
    const std::int64_t number = config.integer(key);
    const auto found = std::ranges::find_if(modes, [&](const Mode& mode) {
        return number > 0 ? mode.number == number : mode.kind == ModeKind::horizontal_bend && mode.waves == waves;
    });
    if (found != modes.end()) {
        return *found;
    }
    if (number > 0) {
        throw UsageError("{} is {}, but modes 1 to {} only move the body as a whole. `wormsim modes` lists the others.",
                         key, number, rigid_mode_count);
    }
    throw UsageError(
        "none of this body's lowest modes is a horizontal bend of {} waves. Change {} or {}; "
        "`wormsim modes` lists the modes.",
        waves, waves_key, key);
}

/// The root mean square of the turn of a bend's midline, in units that only serve to compare two.
double slope_of(const RingLayout& layout, const Mode& mode) {
    const Eigen::RowVectorXd sideways = ring_centres(layout, mode.shape).row(1);
    return (sideways.tail(sideways.size() - 1) - sideways.head(sideways.size() - 1)).norm();
}

}  // namespace

std::vector<Mode> chosen_modes(const Config& config, std::span<const Mode> modes) {
    if (config.text("modal_fem.drive") == "muscles") {
        return {};
    }
    const Mode& first = choose(config, first_key, config.number(waves_key), modes);
    if (!in_quadrature(config)) {
        return {first};
    }
    const auto need_horizontal = [](const Mode& mode, const char* key) {
        if (mode.kind != ModeKind::horizontal_bend) {
            throw UsageError("{} is {} ({}), but quadrature needs horizontal bends. `wormsim modes` lists them.", key,
                             mode.number, describe(mode));
        }
    };
    need_horizontal(first, first_key);
    const Mode& second = choose(config, second_key, first.waves + 0.5, modes);
    need_horizontal(second, second_key);
    if (std::abs(second.waves - first.waves) != 0.5) {
        throw UsageError(
            "modes {} ({}) and {} ({}) make no wave that travels one way: they must be half a wave apart. "
            "Set {} to 0 to have it chosen.",
            first.number, describe(first), second.number, describe(second), second_key);
    }
    return {first, second};
}

double pulse_profile(double cycles) {
    const double phase = cycles - std::floor(cycles);
    const double height = std::fmod(phase, 0.5) < 1.0 / 6 ? std::pow(std::sin(3 * turn_rad * phase), 2) : 0;
    return phase < 0.5 ? height : -height;
}

ModalDrive::ModalDrive(const Config& config, const FemModel& model)
    : model_(model),
      alpha_(config.number("modal_fem.modes.alpha")),
      period_s_(config.number("modal_fem.modes.period_s")),
      phase_(Random(config.integer("seed"), config.integer("first_run")).uniform()) {
    const FreeVibration vibration(model);
    modes_ = chosen_modes(config, find_modes(model, vibration));
    const Mode& first = modes_.front();
    const Mode& second = modes_.back();
    double second_share = 0;
    if (modes_.size() > 1) {
        // Both modes start on the same side at the head. The wave then runs tailward if the one with more waves leads.
        const bool leads = (second.waves > first.waves) == (config.text("modal_fem.modes.direction") == "forward");
        second_share = (leads ? -1 : 1) * slope_of(model.mesh.layout, first) / slope_of(model.mesh.layout, second);
    }
    const double amplitude_bl = config.number("modal_fem.modes.amplitude_bl");
    const double amplitude_m = amplitude_bl * model.length_m;
    moves_m_ = {amplitude_m * first.shape, second_share * amplitude_m * second.shape};
    for (int i = 0; i < 3; ++i) {
        derivatives_m_[i] = vibration.derivative_m(moves_m_[i / 2], moves_m_[(i + 1) / 2]);
    }
    check_amplitude(amplitude_bl);
}

void ModalDrive::check_amplitude(double amplitude_bl) const {
    constexpr int phases = 8;
    for (int i = 0; i < phases; ++i) {
        const double angle = turn_rad * i / phases;
        if (model_.solid.least_volume_share(shape_m(std::cos(angle), std::sin(angle))) < least_volume_share) {
            throw UsageError(
                "modal_fem.modes.amplitude_bl is {:.3g}, at which mode {} ({}) would crush part of the "
                "body. Lower it.",
                amplitude_bl, modes_.front().number, describe(modes_.front()));
        }
    }
}

NodeVectors ModalDrive::shape_m(double first, double second) const {
    return model_.mesh.rest_m + first * moves_m_[0] + second * moves_m_[1] + first * first / 2 * derivatives_m_[0] +
           first * second * derivatives_m_[1] + second * second / 2 * derivatives_m_[2];
}

ExtraForces ModalDrive::forces_at(double time_s) const {
    const double cycles = phase_ + time_s / period_s_;
    const bool pulsed = modes_.size() == 1;
    const double profile = pulsed ? pulse_profile(cycles) : 1;
    if (profile == 0) {
        return {};
    }
    // The second pulse takes the field of the opposite bend. Negating the first's would also negate the part that is
    // the same for both, and favour one side.
    const NodeVectors shape = pulsed ? shape_m(std::copysign(1.0, profile), 0)
                                     : shape_m(std::cos(turn_rad * cycles), std::sin(turn_rad * cycles));
    NodeVectors field_n = alpha_ * std::abs(profile) * holding_field_n(model_, shape);
    return [&mesh = model_.mesh, field_n = std::move(field_n)](const NodeVectors& positions_m) -> NodeVectors {
        const NodeVectors forces_n = carried_along(mesh, field_n, positions_m);
        return forces_n + compensation_n(forces_n, positions_m);
    };
}

void check_modal_drive(const Config& config) {
    const int fewest_steps = in_quadrature(config) ? 8 : 24;  // Four to a pulse.
    if (config.number("step_s") * fewest_steps > config.number("modal_fem.modes.period_s")) {
        throw UsageError(
            "step_s is {} and modal_fem.modes.period_s is {}, which leaves under {} steps for a cycle. "
            "Shorten step_s.",
            config.number("step_s"), config.number("modal_fem.modes.period_s"), fewest_steps);
    }
    if (const double waves = config.number(waves_key); std::fmod(waves, 0.5) != 0) {
        throw UsageError("{} is {}, but a mode has a whole number of half waves. Use 0.5, 1, 1.5 and so on.", waves_key,
                         waves);
    }
    if (!in_quadrature(config) && config.text("modal_fem.modes.direction") == "reverse") {
        throw UsageError(
            "modal_fem.modes.direction is reverse, but pulses make a standing wave, which has none. Set "
            "modal_fem.drive to quadrature.");
    }
    if (config.integer(first_key) > 0 || (in_quadrature(config) && config.integer(second_key) > 0)) {
        const FemModel model(config);
        const ModalDrive trial(config, model);
    }
}

}  // namespace wormgait
