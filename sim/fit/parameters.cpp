#include "sim/fit/parameters.hpp"

#include <algorithm>

#include "common/features/posture.hpp"
#include "common/report/wording.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "sim/body/rigid_model.hpp"
#include "sim/controller/wave_output.hpp"
#include "sim/fit/trial.hpp"

namespace wormgait {
namespace {

/// The plate's hold on the body over the strength of a muscle. The torque factor that a gait needs grows with it.
double load_per_torque(const Config& config) {
    const RigidModel model = rigid_model(config);
    return model.mass_kg * model.pull_m_per_s2 * model.friction_across * model.length_m /
           config.number("muscle.max_torque_nm");
}

Interval in_range(const std::string& key, double low, double high) {
    return {clamp_to_range(key, low), clamp_to_range(key, high)};
}

std::vector<Parameter> named_parameters(const Config& config) {
    const bool stepped = is_stepped(config);
    const double ratio = load_per_torque(config) / load_per_torque(Config());
    const double load = std::isnormal(ratio) ? ratio : 1;
    // Beyond this bend the slope of eq. 5 is zero, and the setting has no more effect.
    const double level_rad =
        std::fmin(1.5, 2 * config.number("muscle.max_torque_nm") / config.number("joint.stiffness_nm_per_rad"));
    return {{"frequency", stepped ? "" : wave_key(config, "frequency_hz"), "Hz", {0.03, 3}},
            stepped ? Parameter{"wavelength", wave_key(config, "wavelength_joints"), "joints", {6, 60}}
                    : Parameter{"wavelength", wave_key(config, "wavelength_bl"), "bl", {0.3, 3}},
            {"torque_factor", "body.torque_factor", "", in_range("body.torque_factor", 250 * load, 4000 * load)},
            {"max_bend", "muscle.max_bend_rad", "rad", in_range("muscle.max_bend_rad", level_rad / 4, level_rad)},
            {"swing_share", wave_key(config, "head_swing.share"), "", {0.01, 1}},
            {"swing_reach", wave_key(config, "head_swing.reach_bl"), "bl", {0.05, 0.3}},
            {"length", "body.length_um", "um", {100, 3000}},
            {"weights", wave_key(config, "weights"), "", {0.02, 1}}};
}

/// The mean angular velocity over the mean angle, which for a sine is its angular frequency.
double bending_rate(const Gait& gait, int first_joint, int last_joint) {
    double velocity = 0;
    double angle = 0;
    for (int joint = first_joint; joint <= last_joint; ++joint) {
        velocity += gait[feature::angular_velocity(joint)];
        angle += gait[feature::angle(joint)];
    }
    return velocity / angle;
}

/// The parameters that are fitted unless others are named, each with the reason if it is not always among them.
std::vector<std::pair<std::string, std::string>> called_for(const Config& config, const Gait& goal) {
    std::vector<std::pair<std::string, std::string>> names{
        {"frequency", ""}, {"wavelength", ""}, {"torque_factor", ""}, {"weights", ""}};
    const JointLaw<double> law = rigid_model(config).joint;
    const double pair = 2 * law.leverage.ventral;
    const double limit_deg = degrees_per_rad * (pair * law.max_torque_nm - law.pressure_nm) /
                             (law.spring_nm_per_rad + pair * law.weakening_nm_per_rad);
    // Under a sine wave of full weight, the mean bend is 0.6 to 0.7 of the limit. Only the ends tell: the joints
    // between them are also bent by the track that they follow.
    if (std::fmax(goal[feature::angle(1)], goal[feature::angle(joint_count)]) > 0.75 * limit_deg) {
        names.emplace_back("max_bend", "the target bends further than the muscles can at full weight");
    }
    const double head_pace = bending_rate(goal, 2, 4) / bending_rate(goal, 10, 19);
    if (head_pace > 1.4 || (head_pace > 0 && config.number(wave_key(config, "head_swing.share")) > 0)) {
        for (const char* name : {"swing_share", "swing_reach"}) {
            names.emplace_back(name,
                               fmt::format("the target’s head bends {:.1f} times as often as its body", head_pace));
        }
    }
    if (goal.has(feature::length)) {
        names.emplace_back("length", "the target has a scale");
    }
    return names;
}

/// `name` is one of the named parameters, or a dotted key.
Parameter find_parameter(const Config& config, const std::string& name, const char* flag) {
    std::vector<std::string> names;
    for (const Parameter& parameter : named_parameters(config)) {
        if (parameter.name == name || (parameter.key == name && !name.empty())) {
            return parameter;
        }
        names.push_back(parameter.name);
    }
    if (name.find('.') == std::string::npos) {
        throw UsageError("{}: there is no parameter \"{}\". Choose from {}, or give a dotted key of `wormsim keys`.",
                         flag, shortened(name, 60), listed(names, names.size()));
    }
    if (!holds_number(name)) {
        throw UsageError("{}: {} is not a number that can take any value, so it cannot be fitted.", flag, name);
    }
    if (name == wave_key(config, "update_interval_s")) {
        throw UsageError("{}: name frequency in place of {}.", flag, name);
    }
    return {name, name, "", in_range(name, config.number(name) / 4, config.number(name) * 4)};
}

void apply_bound(const Config& config, const std::string& text, std::vector<Parameter>& parameters) {
    const std::size_t equals = text.find('=');
    const std::size_t colon = text.find(':', equals);
    const auto number = [&](std::size_t from, std::size_t to) {
        return colon == std::string::npos ? NAN : parse_number(trim(text.substr(from, to - from))).value_or(NAN);
    };
    const Interval bounds{number(equals + 1, colon), number(colon + 1, text.size())};
    if (!(bounds.low > 0 && bounds.high > bounds.low)) {
        throw UsageError("--bound {}: write it as NAME=LOW:HIGH with 0 < LOW < HIGH, such as frequency=0.2:0.5.", text);
    }
    const Parameter named = find_parameter(config, std::string(trim(text.substr(0, equals))), "--bound");
    const auto found = std::ranges::find(parameters, named.name, &Parameter::name);
    if (found == parameters.end()) {
        throw UsageError("--bound {}: {} is not being fitted. List it in --fit.", text, named.name);
    }
    const Interval range = in_range(named.key.empty() ? wave_key(config, "frequency_hz") : named.key, 0, INFINITY);
    if (bounds.low < range.low || bounds.high > range.high) {
        throw UsageError("--bound {}: {} can only be from {} to {}.", text, named.name, range.low, range.high);
    }
    found->bounds = bounds;
}

}  // namespace

std::string Parameter::label() const { return joint > 0 ? fmt::format("weight_{:02}", joint) : name; }

double Parameter::value_in(const Config& config) const {
    return key.empty() ? wave_frequency_hz(config) : joint > 0 ? config.numbers(key)[joint - 1] : config.number(key);
}

std::vector<Parameter> choose_parameters(const Config& config, const Target& target, const FitChoices& choices) {
    std::vector<Parameter> chosen;
    const auto add = [&](const std::string& name, const std::string& reason) {
        Parameter parameter = find_parameter(config, name, "--fit");
        parameter.reason = reason;
        if (std::ranges::count(chosen, parameter.name, &Parameter::name) == 0) {
            chosen.push_back(parameter);
        }
    };
    for (const std::string& name : choices.parameters.empty() ? std::vector<std::string>{"auto"} : choices.parameters) {
        if (name != "auto") {
            add(name, "");
            continue;
        }
        for (const auto& [wanted, reason] : called_for(config, target.mean)) {
            add(wanted, reason);
        }
    }
    for (const std::string& bound : choices.bounds) {
        apply_bound(config, bound, chosen);
    }
    std::stable_partition(chosen.begin(), chosen.end(),
                          [](const Parameter& parameter) { return parameter.name != "weights"; });
    std::vector<Parameter> parameters;
    for (Parameter& parameter : chosen) {
        if (!(parameter.bounds.low > 0 && parameter.bounds.high > parameter.bounds.low)) {
            throw UsageError("{0} has no default bounds in this config. Give --bound {0}=LOW:HIGH.", parameter.name);
        }
        const bool each_joint = parameter.name == "weights";
        for (int joint = 1; joint <= (each_joint ? joint_count : 1); ++joint) {
            parameter.joint = each_joint ? joint : 0;
            parameters.push_back(parameter);
        }
    }
    return parameters;
}

Config with_values(Config config, std::span<const Parameter> parameters, std::span<const double> values) {
    double frequency_hz = wave_frequency_hz(config);
    std::vector<double> weights = config.numbers(wave_key(config, "weights"));
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        const Parameter& parameter = parameters[i];
        const double value = std::clamp(values[i], parameter.bounds.low, parameter.bounds.high);
        if (parameter.key.empty()) {
            frequency_hz = value;
        } else if (parameter.joint > 0) {
            weights[parameter.joint - 1] = value;
        } else {
            config.set(parameter.key, value);
        }
    }
    if (is_stepped(config) && frequency_hz != wave_frequency_hz(config)) {
        const std::string key = wave_key(config, "update_interval_s");
        const double joints = config.number(wave_key(config, "wavelength_joints"));
        const double interval_s = clamp_to_range(key, 1 / (frequency_hz * joints));
        // Updates that fell between steps would come late by turns, which makes the gait a rough function of them.
        const double steps = std::max(1.0, std::ceil(interval_s / config.number("step_s") - 0.2));
        config.set(key, interval_s).set("step_s", clamp_to_range("step_s", interval_s / steps));
    }
    return config.set(wave_key(config, "weights"), weights);
}

}  // namespace wormgait
