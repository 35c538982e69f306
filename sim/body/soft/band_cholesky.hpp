#pragma once

#include <array>
#include <vector>

#include "sim/body/soft/block_matrix.hpp"

namespace wormgait {

/// Solves with a positive definite `BlockMatrix` whose nodes are numbered along a slender body, at a cost in proportion
/// to its length. Eigen's sparse Cholesky is an order of magnitude slower on such a band, and LAPACK's bits depend on
/// which BLAS is installed.
class BandCholesky {
public:
    static constexpr int tile_size = 8;

    /// One column of a tile, or the part of a vector that it multiplies.
    struct alignas(64) Strip {
        std::array<double, tile_size> values{};
    };
    using Tile = std::array<Strip, tile_size>;

    /// The factor's tiles in one row: from column `first` to the diagonal, where the tile is kept inverted.
    struct Row {
        int first = 0;
        int start = 0;  ///< Index of the first tile.
    };

    /// For matrices with the same blocks as `pattern`.
    explicit BandCholesky(const BlockMatrix& pattern);

    /// False if the matrix is not positive definite; `solve` is then of no use.
    [[nodiscard]] bool factor(const BlockMatrix& matrix);

    [[nodiscard]] NodeVectors solve(const NodeVectors& right) const;

private:
    [[nodiscard]] double& entry(unsigned row, unsigned column);

    int size_;
    std::size_t widest_row_ = 0;  ///< In tiles.
    std::vector<Row> rows_;
    std::vector<Tile> tiles_;
};

}  // namespace wormgait
