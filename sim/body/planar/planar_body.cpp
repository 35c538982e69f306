#include "sim/body/planar/planar_body.hpp"

#include <algorithm>
#include <cmath>

#include "common/support/error.hpp"
#include "sim/body/obstacle_contacts.hpp"
#include "sim/body/planar/chains.hpp"

namespace wormgait {
namespace {

/// A difference between left and right muscles that is only rounding.
constexpr double negligible_pull = 1e-9;

struct SharedChains {
    std::unique_ptr<Chains> chains;
    std::int64_t steps = 0;
};

/// One lane. `advance` only loads it; the first body to need its result then steps all the lanes.
class PlanarBody final : public Body {
public:
    PlanarBody(std::shared_ptr<SharedChains> shared, std::size_t lane, const RigidModel& model)
        : shared_(std::move(shared)), lane_(lane), model_(model) {
        heights_um_.fill(std::ranges::max(model.segments, {}, &RigidModel::Segment::radius_m).radius_m * 1e6);
    }

    void advance(const Activations& activations, double step_s) override {
        catch_up();
        std::array<double, joint_count> pulls;
        double lift = 0;
        for (int k = 0; k < joint_count; ++k) {
            const Bend<double> pull =
                model_.tuning ? tune(k, activations[k]) : muscle_pull(model_.joint.leverage, activations[k]);
            pulls[k] = pull.ventral;
            lift += std::abs(pull.left);
        }
        if (lift > negligible_pull && !model_.drag) {
            throw SimulationError("left and right muscles pulled unequally, which only the engine \"ode\" can follow");
        }
        shared_->chains->load(lane_, pulls, step_s);
        ++steps_;
    }

    [[nodiscard]] BodyShape shape() const override {
        catch_up();
        BodyShape shape{.height_um = heights_um_};
        if (!shared_->chains->read(lane_, shape.midline_um)) {
            throw SimulationError("the body diverged (a joint folded right back, or a speed was not finite)");
        }
        if (model_.plate_radius_m > 0) {
            check_overlap(shared_->chains->deepest_overlap_um(lane_));
        }
        model_.layout.move_to_stations(shape);
        return shape;
    }

    [[nodiscard]] std::vector<std::pair<std::string, double>> diagnostics() const override {
        catch_up();
        std::vector<std::pair<std::string, double>> all{
            {"unconverged_steps", shared_->chains->unconverged_steps(lane_)}};
        if (model_.plate_radius_m > 0) {
            all.emplace_back("deepest_overlap_um", shared_->chains->deepest_overlap_um(lane_));
        }
        return all;
    }

private:
    /// Hands the solver a joint's spring and damper, and returns its pull.
    Bend<double> tune(int k, const Quadrants<double>& active) {
        const JointDrive drive = model_.drive(k, active);
        shared_->chains->tune(lane_, k, drive.spring_nm_per_rad, drive.damping_nms_per_rad);
        return drive.pull;
    }

    void catch_up() const {
        if (steps_ < shared_->steps) {
            throw std::logic_error("a planar body was used after it missed a step of those made with it");
        }
        if (steps_ > shared_->steps) {
            shared_->chains->step();
            ++shared_->steps;
        }
    }

    std::shared_ptr<SharedChains> shared_;
    std::size_t lane_;
    RigidModel model_;
    std::array<double, station_count> heights_um_{};
    std::int64_t steps_ = 0;
};

}  // namespace

std::vector<std::unique_ptr<Body>> make_planar_bodies(std::span<const Config> configs) {
    if (configs.empty() || configs.size() > chain_lanes()) {
        throw std::logic_error("planar bodies do not fit the lanes");
    }
    std::vector<RigidModel> models(configs.size());
    std::ranges::transform(configs, models.begin(), rigid_model);
    const auto shared = std::make_shared<SharedChains>(SharedChains{make_chains(models)});
    std::vector<std::unique_ptr<Body>> bodies;
    for (std::size_t lane = 0; lane < models.size(); ++lane) {
        bodies.push_back(std::make_unique<PlanarBody>(shared, lane, models[lane]));
    }
    return bodies;
}

void check_planar_body(const Config& config) {
    check_rigid_model(config);
    if (const double lift = config.number("controller.head_lift.activation"); lift > 0) {
        throw UsageError(
            R"(controller.head_lift.activation is {}, but the engine "planar" cannot lift the head off the plate. )"
            R"(Set it to 0, or set engine to "ode".)",
            lift);
    }
}

}  // namespace wormgait
