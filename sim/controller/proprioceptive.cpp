#include "sim/controller/proprioceptive.hpp"

#include <algorithm>
#include <cmath>

#include "common/support/error.hpp"
#include "sim/body/segment_layout.hpp"
#include "sim/controller/interventions.hpp"

namespace wormgait {
namespace {

constexpr int unit_count = 12;
/// Boyle's gains are for a sum over this many equal segments, whose sides are this far from the midline.
constexpr double sensing_segments = 48;
constexpr double lever_bl = 0.04;
constexpr double dorsal_stretched_gain = 0.8;
constexpr double dorsal_compressed_gain = 1.2;
constexpr double dorsal_bias = 0.675;
constexpr double ventral_bias = 1.175;
constexpr double on_above = 0.75;
constexpr double off_below = 0.25;
/// A neuron switches only between steps, so a long step is a delay that slows the gait.
constexpr double longest_step_s = 0.005;

using PerJoint = std::array<double, joint_count>;

/// The stretch of body that a joint stands for: from the middle of the segment ahead to that of the one behind.
struct Span {
    double from = 0;
    double to = 0;

    Span(const SegmentLayout& layout, int joint)
        : from((layout.fraction(joint) + layout.fraction(joint + 1)) / 2),
          to((layout.fraction(joint + 1) + layout.fraction(joint + 2)) / 2) {}

    [[nodiscard]] double share_within(double start, double end) const {
        return std::max(std::min(to, end) - std::max(from, start), 0.0) / (to - from);
    }
};

/// How much of the bend at a station lies in a neuron's field. The tips are rigid, and are felt as if they curved like
/// the joint next to them.
double felt_share(int joint, double start, double end) {
    const Span own(SegmentLayout(), joint);
    Span felt = own;
    felt.from = joint == 0 ? 0 : own.from;
    felt.to = joint == joint_count - 1 ? 1 : own.to;
    return felt.share_within(start, end) * (felt.to - felt.from) / (own.to - own.from);
}

std::vector<std::string> motor_neuron_names() {
    std::vector<std::string> names;
    for (const char* kind : {"DB", "VB"}) {
        for (int n = 1; n <= unit_count; ++n) {
            names.push_back(fmt::format("{}{:02}", kind, n));
        }
    }
    return names;
}

class Proprioceptive final : public Controller {
public:
    explicit Proprioceptive(const Config& config)
        : interventions_(config, motor_neuron_names()),
          uptake_(-std::expm1(-config.number("step_s") / config.number("controller.proprioceptive.muscle_time_s"))) {
        const double gain = config.number("controller.proprioceptive.stretch_gain");
        const double reach = config.number("controller.proprioceptive.reach_bl");
        const double weight = config.number("controller.proprioceptive.muscle_weight");
        const SegmentLayout joints(config);
        for (int n = 0; n < unit_count; ++n) {
            const double start = static_cast<double>(n) / unit_count;
            // A unit with half of its field or more beyond the tail makes up for it.
            const double shortage = reach / (1 - start);
            const double unit_gain = gain * (0.4 + 0.08 * n) * (shortage > 1.999 ? std::sqrt(shortage) : 1);
            for (int k = 0; k < joint_count; ++k) {
                const double felt = felt_share(k, start, start + reach);
                input_per_rad_[n][k] = unit_gain * sensing_segments * lever_bl * felt;
                const double driven = Span(joints, k).share_within(start, start + 1.0 / unit_count);
                muscle_weights_[n][k] = weight * (1 - 0.6 * joints.fraction(k + 1)) * driven;
            }
            states_[n] = interventions_.is_ablated(n) ? 0 : 1;
        }
    }

    Activations activate(const Senses& senses, double time_s) override {
        feel(senses.shape.midline_um, time_s);
        Activations activations;
        for (int k = 0; k < joint_count; ++k) {
            double drive = 0;
            for (int n = 0; n < unit_count; ++n) {
                drive += muscle_weights_[n][k] * (states_[unit_count + n] - states_[n]);
            }
            ventral_drive_[k] += uptake_ * (drive - ventral_drive_[k]);
            const double ventral = std::max(ventral_drive_[k], 0.0);
            const double dorsal = std::max(-ventral_drive_[k], 0.0);
            activations[k] = {dorsal, dorsal, ventral, ventral};
        }
        return activations;
    }

    [[nodiscard]] std::vector<std::string> neuron_names() const override { return motor_neuron_names(); }
    [[nodiscard]] std::span<const double> neuron_activities() const override { return states_; }

private:
    /// A ventral bend stretches the dorsal side and compresses the ventral one.
    void feel(const Midline& midline, double time_s) {
        PerJoint bends_rad;
        for (int k = 0; k < joint_count; ++k) {
            bends_rad[k] = turn_angle(midline[k + 1] - midline[k], midline[k + 2] - midline[k + 1]);
        }
        for (int n = 0; n < unit_count; ++n) {
            double dorsal = dorsal_bias;
            double ventral = ventral_bias;
            for (int k = 0; k < joint_count; ++k) {
                const double stretch = input_per_rad_[n][k] * bends_rad[k];
                dorsal += stretch * (stretch > 0 ? dorsal_stretched_gain : dorsal_compressed_gain);
                ventral -= stretch;
            }
            const double inhibition = states_[n];
            update(n, dorsal, time_s);
            update(unit_count + n, ventral - inhibition, time_s);
        }
    }

    void update(int neuron, double input, double time_s) {
        const double stimulation = interventions_.stimulation(neuron, time_s);
        const double threshold = states_[neuron] > 0 ? off_below : on_above;
        const bool on = std::abs(stimulation) >= 1 ? stimulation > 0 : input + stimulation > threshold;
        states_[neuron] = on && !interventions_.is_ablated(neuron) ? 1 : 0;
    }

    Interventions interventions_;
    double uptake_;  ///< The part of the way to its drive that a muscle goes in a step.
    std::array<PerJoint, unit_count> input_per_rad_{};
    std::array<PerJoint, unit_count> muscle_weights_{};
    std::array<double, std::size_t{2} * unit_count> states_{};  ///< Dorsal, then ventral.
    PerJoint ventral_drive_{};
};

}  // namespace

std::unique_ptr<Controller> make_proprioceptive(const Config& config, Random /*random*/) {
    return std::make_unique<Proprioceptive>(config);
}

void check_proprioceptive(const Config& config) {
    if (config.number("step_s") > longest_step_s) {
        throw UsageError(
            "step_s is {}, but the neurons of the controller proprioceptive need {} or less. Set it to 0.001, or "
            "start from the preset proprioceptive-agar, whose body suits them.",
            config.number("step_s"), longest_step_s);
    }
}

}  // namespace wormgait
