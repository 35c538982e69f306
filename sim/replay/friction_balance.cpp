#include "sim/replay/friction_balance.hpp"

#include <algorithm>

#include "common/support/banded.hpp"

namespace wormgait {
namespace {

/// Reweighting is slow to free a contact that sticks, so it starts with a wide creep, narrowed by this at each pass.
constexpr double narrowing = 0.6;
constexpr int passes = 30;

/// One direction at one segment's centre. It slides by `own` plus `lever` times the body's (x, y, heading) move.
struct Contact {
    std::array<double, 3> lever{};
    double own = 0;
    double limit_n = 0;
};
using Contacts = std::array<Contact, std::size_t{2} * segment_count>;

Contacts find_contacts(const RigidModel& model, const Shape& from, const Shape& to) {
    const Midline start = shape_midline(from);
    const Midline end = shape_midline(to);
    Contacts contacts;
    for (std::size_t i = 0; i < segment_count; ++i) {
        const Point before = lerp(start[i], start[i + 1], 0.5);
        const Point after = lerp(end[i], end[i + 1], 0.5);
        const auto contact = [&](Point axis, double friction) {
            return Contact{{axis.x, axis.y, cross(lerp(before, after, 0.5), axis)},
                           dot(after - before, axis),
                           friction * model.segments[i].mass_kg * model.pull_m_per_s2};
        };
        const Point along = direction((from[i] + to[i]) / 2);
        contacts[2 * i] = contact(along, model.friction_along);
        contacts[2 * i + 1] = contact(perpendicular(along), model.friction_across);
    }
    return contacts;
}

}  // namespace

PlanePose balance_friction(const RigidModel& model, const Shape& from, const Shape& to, double step_s) {
    if (from == to) {
        return {};
    }
    const Contacts contacts = find_contacts(model, from, to);
    const double creep = model.creep_m_per_s * step_s / model.length_m;
    double width = creep;
    for (const Contact& contact : contacts) {
        width = std::max(width, std::abs(contact.own));
    }
    // The balance is the least of a convex dissipation, which each pass lowers by holding every contact's drag.
    std::vector<double> move(3);
    for (int pass = 0; pass < passes; ++pass, width = std::max(creep, width * narrowing)) {
        BandedSystem system(3, 2);
        double total_drag = 0;
        for (const auto& [lever, own, limit_n] : contacts) {
            const double slide = own + lever[0] * move[0] + lever[1] * move[1] + lever[2] * move[2];
            const double drag = limit_n / std::max(std::abs(slide), width);
            system.add(0, lever, -own, drag);
            total_drag += drag;
        }
        for (int i = 0; i < 3; ++i) {
            system.add(i, 0, 1e-9 * total_drag);  // Without friction along it, nothing else places a straight worm.
        }
        move = std::move(system).solve();
    }
    return {{move[0], move[1]}, move[2]};
}

}  // namespace wormgait
