#include "sim/body/soft/fem/fem_body.hpp"

#include <optional>

#include "sim/body/soft/fem/fem_worm.hpp"
#include "sim/body/soft/modal/modal_drive.hpp"

namespace wormgait {
namespace {

class FemBody final : public Body {
public:
    explicit FemBody(const Config& config) : model_(std::make_shared<const FemModel>(config)), worm_(model_) {
        if (has_modal_drive(config)) {
            drive_.emplace(config, *model_);
        }
    }

    void advance(const Activations& activations, double step_s) override {
        if (drive_) {
            worm_.step({}, drive_->forces_at(time_s_ + step_s / 2), step_s);
        } else {
            worm_.step(activations, {}, step_s);
        }
        time_s_ += step_s;
    }

    [[nodiscard]] BodyShape shape() const override {
        return shape_of_rings(ring_centres(model_->mesh.layout, worm_.positions_m()));
    }

    [[nodiscard]] std::vector<MeshCell> mesh_cells() const override {
        std::vector<MeshCell> cells;
        cells.reserve(model_->mesh.tetrahedra.size());
        for (const auto& [nodes, tissue, muscle] : model_->mesh.tetrahedra) {
            cells.push_back({{nodes.begin(), nodes.end()}, muscle, tissue});
        }
        return cells;
    }

    [[nodiscard]] MeshNodes mesh_nodes() const override { return to_mesh_nodes(worm_.positions_m()); }

    [[nodiscard]] std::vector<std::pair<std::string, double>> diagnostics() const override {
        auto all = worm_.diagnostics();
        for (std::size_t i = 0; drive_ && i < drive_->modes().size(); ++i) {
            all.emplace_back(i == 0 ? "first_mode" : "second_mode", drive_->modes()[i].number);
        }
        return all;
    }

private:
    std::shared_ptr<const FemModel> model_;
    FemWorm worm_;
    std::optional<ModalDrive> drive_;
    double time_s_ = 0;
};

}  // namespace

std::unique_ptr<Body> make_fem_body(const Config& config) { return std::make_unique<FemBody>(config); }

bool has_modal_drive(const Config& config) {
    return config.text("engine") == "modal_fem" && config.text("modal_fem.drive") != "muscles";
}

void check_fem_body(const Config& config) {
    if (has_modal_drive(config)) {
        check_modal_drive(config);
    }
}

}  // namespace wormgait
