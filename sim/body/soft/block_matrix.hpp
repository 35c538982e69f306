#pragma once

#include <span>
#include <vector>

#include "sim/body/soft/nodes.hpp"

namespace wormgait {

/// A symmetric matrix with a 3 x 3 block for each pair of nodes that act on each other. Only blocks with
/// row >= column are kept.
class BlockMatrix {
public:
    struct Block {
        int row = 0;
        int column = 0;
        Matrix3 value = Matrix3::Zero();
    };

    /// The nodes within each group are coupled, and every node is coupled with itself.
    BlockMatrix(int node_count, std::span<const std::vector<int>> groups);

    [[nodiscard]] int node_count() const { return static_cast<int>(row_starts_.size()) - 1; }

    /// By row, and then by column.
    [[nodiscard]] std::span<const Block> blocks() const { return blocks_; }

    /// Where the block of two coupled nodes is kept, row >= column. A hot loop should look it up once.
    [[nodiscard]] int slot(int row, int column) const;
    Matrix3& operator[](int slot) { return blocks_[slot].value; }
    Matrix3& diagonal(int node) { return blocks_[row_starts_[node + 1] - 1].value; }

    /// Adds `value` at (row, column), in either order, and its transpose at (column, row) if that is another place.
    void add(int row, int column, const Matrix3& value);

    void set_zero();

    [[nodiscard]] NodeVectors operator*(const NodeVectors& vectors) const;

private:
    std::vector<Block> blocks_;
    std::vector<int> row_starts_;
};

}  // namespace wormgait
