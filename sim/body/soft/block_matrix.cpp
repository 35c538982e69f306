#include "sim/body/soft/block_matrix.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

namespace wormgait {

BlockMatrix::BlockMatrix(int node_count, std::span<const std::vector<int>> groups) {
    std::vector<std::set<int>> columns(node_count);
    for (const std::vector<int>& group : groups) {
        for (const int a : group) {
            for (const int b : group) {
                columns.at(std::max(a, b)).insert(std::min(a, b));
            }
        }
    }
    for (int row = 0; row < node_count; ++row) {
        row_starts_.push_back(static_cast<int>(blocks_.size()));
        columns[row].insert(row);
        for (const int column : columns[row]) {
            blocks_.push_back({row, column});
        }
    }
    row_starts_.push_back(static_cast<int>(blocks_.size()));
}

int BlockMatrix::slot(int row, int column) const {
    for (int i = row_starts_[row]; i < row_starts_[row + 1]; ++i) {
        if (blocks_[i].column == column) {
            return i;
        }
    }
    throw std::logic_error("two nodes that share no element were given a stiffness");
}

void BlockMatrix::add(int row, int column, const Matrix3& value) {
    if (row >= column) {
        blocks_[slot(row, column)].value += value;
    } else {
        blocks_[slot(column, row)].value += value.transpose();
    }
}

void BlockMatrix::set_zero() {
    for (Block& block : blocks_) {
        block.value.setZero();
    }
}

NodeVectors BlockMatrix::operator*(const NodeVectors& vectors) const {
    NodeVectors product = NodeVectors::Zero(3, vectors.cols());
    for (const Block& block : blocks_) {
        product.col(block.row) += block.value * vectors.col(block.column);
        if (block.row != block.column) {
            product.col(block.column) += block.value.transpose() * vectors.col(block.row);
        }
    }
    return product;
}

}  // namespace wormgait
