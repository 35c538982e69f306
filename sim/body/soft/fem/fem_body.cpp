#include "sim/body/soft/fem/fem_body.hpp"

#include "sim/body/soft/fem/fem_worm.hpp"

namespace wormgait {
namespace {

class FemBody final : public Body {
public:
    explicit FemBody(const Config& config) : model_(std::make_shared<const FemModel>(config)), worm_(model_) {}

    void advance(const Activations& activations, double step_s) override { worm_.step(activations, {}, step_s); }

    [[nodiscard]] BodyShape shape() const override {
        return shape_of_rings(ring_centres(model_->mesh.layout, worm_.positions_m()));
    }

    [[nodiscard]] std::vector<MeshCell> mesh_cells() const override {
        std::vector<MeshCell> cells;
        cells.reserve(model_->mesh.tetrahedra.size());
        for (const auto& [nodes, tissue, muscle] : model_->mesh.tetrahedra) {
            cells.push_back({{nodes.begin(), nodes.end()}, muscle, static_cast<int>(tissue)});
        }
        return cells;
    }

    [[nodiscard]] MeshNodes mesh_nodes() const override { return to_mesh_nodes(worm_.positions_m()); }

    [[nodiscard]] std::vector<std::pair<std::string, double>> diagnostics() const override {
        return worm_.diagnostics();
    }

private:
    std::shared_ptr<const FemModel> model_;
    FemWorm worm_;
};

}  // namespace

std::unique_ptr<Body> make_fem_body(const Config& config) { return std::make_unique<FemBody>(config); }

}  // namespace wormgait
