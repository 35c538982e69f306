#pragma once

#include <optional>

#include "common/compare/comparison.hpp"
#include "common/report/page.hpp"

namespace wormgait {

/// Pictures of a few of the worms themselves. Each is absent where the data have nothing for it.
struct Gallery {
    std::optional<Figure> kymographs;
    std::optional<Figure> postures;
    std::optional<Figure> paths;
};

/// Reads the files of the few animals that it shows once more, since a comparison keeps no frames.
Gallery draw_gallery(const Comparison& comparison);

}  // namespace wormgait
