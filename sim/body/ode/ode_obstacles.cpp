#include "sim/body/ode/ode_obstacles.hpp"

#include <algorithm>

namespace wormgait {
namespace {

/// Part of an overlap that one step removes.
constexpr double overlap_reduction = 0.5;
/// A step is split if it leaves this much more overlap than that.
constexpr double overlap_tolerance_um = 1;
/// A gap is watched if it is under this, plus twice what its segment is guessed to move.
constexpr double watched_gap_um = 3;
/// The speed at which an obstacle gives way to ODE's unit of force, or to a muscle if that is stronger. It decides how
/// contacts share a load.
constexpr double obstacle_give = 1e-3;

}  // namespace

OdeObstacles::OdeObstacles(const Config& config, const RigidModel& model, double unit_m, double unit_n)
    : contacts_(Obstacles::from_config(config, Placement::from_config(config)), model),
      unit_um_(unit_m * 1e6),
      give_(obstacle_give / std::max(1.0, model.muscle_force_n() / unit_n)) {
    for (int i = 0; i < segment_count; ++i) {
        lengths_[i] = model.segments[i].length_m / unit_m;
    }
}

void OdeObstacles::start_at(const Midline& chain_um) {
    chain_um_ = chain_um;
    contacts_.follow(chain_um);
}

/// Contacts are made before they touch, and allow a point to close its gap and no more. They have no friction.
void OdeObstacles::touch(OdeWorld& world, std::span<const dBodyID> boxes, std::array<double, segment_count> speeds,
                         double step_s) const {
    std::array<double, segment_count> reach_um{};
    std::ranges::transform(speeds, reach_um.begin(),
                           [&](double speed) { return watched_gap_um + 2 * speed * step_s * unit_um_; });
    for (const auto& [i, fraction, normal, gap_um] : contacts_.find(chain_um_, reach_um)) {
        dContact contact{};
        dBodyGetRelPointPos(boxes[i], (0.5 - fraction) * lengths_[i], 0, 0, contact.geom.pos);
        contact.geom.normal[0] = normal.x;
        contact.geom.normal[1] = -normal.y;
        contact.surface.mode = dContactMotionN | dContactSoftCFM;
        contact.surface.motionN = -(gap_um > 0 ? 1 : overlap_reduction) * gap_um / unit_um_ / step_s;
        contact.surface.soft_cfm = give_;
        world.add_contact(boxes[i], contact);
    }
}

bool OdeObstacles::accept(const Midline& end_um, bool shortest) {
    const double overlap_um = contacts_.overlap_um(end_um);
    const bool skipped = contacts_.could_skip(chain_um_, end_um);
    if (skipped && shortest) {
        throw SimulationError("the body moved so fast that it could have passed through a post or a wall");
    }
    if (!shortest && (skipped || overlap_um > (1 - overlap_reduction) * overlap_um_ + overlap_tolerance_um)) {
        return false;
    }
    overlap_um_ = overlap_um;
    note_overlap(overlap_um);
    start_at(end_um);
    return true;
}

void OdeObstacles::check_frames_since(const Midline& start_um, int parts) {
    for (int part = 1; part < parts; ++part) {
        Midline between_um;
        for (int i = 0; i < station_count; ++i) {
            between_um[i] = lerp(start_um[i], chain_um_[i], static_cast<double>(part) / parts);
        }
        note_overlap(contacts_.overlap_um(between_um));
    }
}

void OdeObstacles::note_overlap(double overlap_um) {
    check_overlap(overlap_um);
    deepest_overlap_um_ = std::max(deepest_overlap_um_, overlap_um);
}

}  // namespace wormgait
