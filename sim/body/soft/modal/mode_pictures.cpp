#include "sim/body/soft/modal/mode_pictures.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/report/plot.hpp"
#include "common/report/wording.hpp"

namespace wormgait {
namespace {

constexpr double heading_px = 28;
constexpr double row_px = 66;
constexpr double body_px = 300;
/// The rings that are drawn, whatever the mesh has.
constexpr int drawn_rings = 18;

/// Where the body is drawn, and from which side.
struct ModeView {
    const char* title;
    double centre_px;
    int up_axis;
    Vector3 toward_eye;
};

/// The mode at a size that shows it well. One that moves a ring within itself is sized by that ring.
NodeVectors displayed_shape_m(const FemModel& model, const FreeVibration& vibration, const Mode& mode) {
    Eigen::Index farthest = 0;
    mode.shape.colwise().norm().maxCoeff(&farthest);
    const bool within_ring = mode.kind == ModeKind::twist || mode.kind == ModeKind::other;
    const double reach_bl = mode.kind == ModeKind::stretch ? 0.05 : 0.085;
    const double size_m = within_ring ? 0.6 * model.mesh.rest_m.col(farthest).tail<2>().norm()
                                      : reach_bl * model.length_m / std::max(1.0, mode.waves);
    const NodeVectors move_m = size_m * mode.shape;
    return model.mesh.rest_m + move_m + vibration.derivative_m(move_m, move_m) / 2;
}

void draw_body(Svg& svg, const FemModel& model, const NodeVectors& shape_m, const ModeView& view, double middle_px,
               Colour tint) {
    const RingLayout& layout = model.mesh.layout;
    const int per_ring = layout.nodes_per_ring;
    const NodeVectors tangents = ring_tangents(ring_centres(layout, shape_m));
    const double scale = body_px / model.length_m;
    const auto at = [&](int node) {
        return Point{view.centre_px + scale * shape_m(0, node), middle_px - scale * shape_m(view.up_axis, node)};
    };
    int nearest = 0;
    (view.toward_eye.transpose() * model.mesh.rest_m.leftCols(per_ring)).maxCoeff(&nearest);
    std::vector<Point> outline(2 * layout.ring_count());
    std::vector<Point> stripe(layout.ring_count());
    for (int ring = 0; ring < layout.ring_count(); ++ring) {
        const auto nodes = shape_m.middleCols(ring * per_ring, per_ring);
        const Eigen::RowVectorXd across =
            tangents(0, ring) * nodes.row(view.up_axis) - tangents(view.up_axis, ring) * nodes.row(0);
        const auto [low, high] = std::minmax_element(across.begin(), across.end());
        outline[ring] = at(ring * per_ring + static_cast<int>(high - across.begin()));
        outline[outline.size() - 1 - ring] = at(ring * per_ring + static_cast<int>(low - across.begin()));
        stripe[ring] = at(ring * per_ring + nearest);
    }
    svg.polygon(outline, blend(tint, colour::white, 0.7));
    for (int ring = 0; ring < layout.ring_count(); ring += (layout.ring_count() - 1) / drawn_rings) {
        svg.line(outline[ring], outline[outline.size() - 1 - ring], {.colour = tint, .width = 0.6});
    }
    svg.curve(stripe, {.width = 1.2});
}

}  // namespace

Figure draw_modes(const FemModel& model, const FreeVibration& vibration, std::span<const Mode> modes,
                  std::span<const Mode> used) {
    const std::array views{ModeView{"From above", 410, 1, Vector3::UnitZ()},
                           ModeView{"From the side", 750, 2, -Vector3::UnitY()}};
    Svg svg(figure_width, heading_px + row_px * static_cast<double>(modes.size()));
    for (const ModeView& view : views) {
        svg.text({view.centre_px, heading_px / 2}, view.title, {.size = 13, .anchor = Anchor::middle, .bold = true});
    }
    double top = heading_px;
    for (const Mode& mode : modes) {
        const auto use = std::ranges::find(used, mode.number, &Mode::number);
        const Colour tint = use == used.end() ? colour::muted : group_style(0).colour;
        const double middle = top + row_px / 2;
        svg.line({0, top}, {figure_width, top}, {.colour = colour::grid});
        svg.text({26, middle - 8}, std::to_string(mode.number), {.size = 15, .anchor = Anchor::end, .bold = true});
        svg.text({38, middle - 8}, capitalised(describe(mode)), {.size = 13});
        svg.text({38, middle + 10}, show_number(mode.frequency_hz) + " Hz", {.colour = colour::muted});
        if (use != used.end()) {
            svg.text({120, middle + 10}, use == used.begin() ? "Used: first" : "Used: second",
                     {.colour = tint, .bold = true});
        }
        const NodeVectors shape_m = displayed_shape_m(model, vibration, mode);
        for (const ModeView& view : views) {
            draw_body(svg, model, shape_m, view, middle, tint);
        }
        top += row_px;
    }
    return {
        "The lowest modes",
        "The head is to the right. The dark line and the cross lines are straight and evenly spaced at rest, so they "
        "show twist and stretch. Each shape includes its modal derivative, at a size chosen for the picture.",
        std::move(svg)};
}

}  // namespace wormgait
