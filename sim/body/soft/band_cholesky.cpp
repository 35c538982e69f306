#include "sim/body/soft/band_cholesky.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "common/support/vectorised.hpp"

namespace wormgait {
namespace {

constexpr int tile_size = BandCholesky::tile_size;
using Strip = BandCholesky::Strip;
using Tile = BandCholesky::Tile;
using Row = BandCholesky::Row;

/// A strip in registers. Each lane has its own sum, so the width of the processor's vectors changes no bit.
using Wide = double __attribute__((vector_size(sizeof(Strip)), may_alias));

[[gnu::always_inline]] inline Wide& wide(Strip& strip) { return *reinterpret_cast<Wide*>(&strip); }
[[gnu::always_inline]] inline const Wide& wide(const Strip& strip) { return *reinterpret_cast<const Wide*>(&strip); }

/// A fine mesh's factor outgrows the cache, so each tile is fetched this many tiles before its turn. As many spare
/// tiles lie at each end.
constexpr int fetch_ahead = 32;

[[gnu::always_inline]] inline void fetch(const Tile& tile) {
    for (const Strip& strip : tile) {
        __builtin_prefetch(&strip, 0, 2);
    }
}

/// The sum of a[i] b[i]^T over `count` tiles, taken from `target`.
[[gnu::always_inline]] inline void subtract_products(Tile& target, const Tile* a, const Tile* b, int count) {
    Tile sum = target;
    for (int i = 0; i < count; ++i) {
#pragma GCC unroll 8
        for (int k = 0; k < tile_size; ++k) {
#pragma GCC unroll 8
            for (int column = 0; column < tile_size; ++column) {
                wide(sum[column]) -= wide(a[i][k]) * b[i][k].values[column];
            }
        }
    }
    target = sum;
}

/// `target` becomes target lower^T, for a lower triangular tile.
[[gnu::always_inline]] inline void times_transpose(Tile& target, const Tile& lower) {
#pragma GCC unroll 8
    for (int column = tile_size - 1; column >= 0; --column) {
        wide(target[column]) *= lower[column].values[column];
#pragma GCC unroll 8
        for (int k = 0; k < column; ++k) {
            wide(target[column]) += wide(target[k]) * lower[k].values[column];
        }
    }
}

/// Replaces a tile by the inverse of its Cholesky factor, reading only its lower triangle.
[[gnu::always_inline]] inline bool invert_factor(Tile& tile) {
    Tile inverse_rows{};
    for (int k = 0; k < tile_size; ++k) {
        inverse_rows[k].values[k] = 1;
    }
    for (int k = 0; k < tile_size; ++k) {
        if (!(tile[k].values[k] > 0)) {
            return false;
        }
        const double scale = 1 / std::sqrt(tile[k].values[k]);
        wide(tile[k]) *= scale;
        wide(inverse_rows[k]) *= scale;
        for (int later = k + 1; later < tile_size; ++later) {
            wide(tile[later]) -= wide(tile[k]) * tile[k].values[later];
            wide(inverse_rows[later]) -= wide(inverse_rows[k]) * tile[k].values[later];
        }
    }
    for (int column = 0; column < tile_size; ++column) {
        for (int row = 0; row < tile_size; ++row) {
            tile[column].values[row] = inverse_rows[row].values[column];
        }
    }
    return true;
}

/// Turns row `i` of the matrix into that of the factor, whose earlier rows are done.
WORMGAIT_WIDELY_VECTORISED bool factor_row(const Row* rows, Tile* tiles, int i) {
    const auto tile = [&](int row, int column) { return tiles + rows[row].start + (column - rows[row].first); };
    for (int j = rows[i].first; j <= i; ++j) {
        fetch(tile(i, j)[fetch_ahead]);
        const int first = std::max(rows[i].first, rows[j].first);
        subtract_products(*tile(i, j), tile(i, first), tile(j, first), j - first);
        if (j < i) {
            times_transpose(*tile(i, j), *tile(j, j));
        }
    }
    return invert_factor(*tile(i, i));
}

WORMGAIT_WIDELY_VECTORISED void substitute_forward(std::span<const Row> rows, const Tile* tiles, Strip* x) {
    for (int i = 0; i < static_cast<int>(rows.size()); ++i) {
        const Tile* tile = tiles + rows[i].start;
        Tile sums{};
        for (int j = rows[i].first; j < i; ++j, ++tile) {
            fetch(tile[fetch_ahead]);
#pragma GCC unroll 8
            for (int k = 0; k < tile_size; ++k) {
                wide(sums[k]) += wide((*tile)[k]) * x[j].values[k];
            }
        }
        Strip rest = x[i];
        for (const Strip& sum : sums) {
            wide(rest) -= wide(sum);
        }
        x[i] = {};
        for (int k = 0; k < tile_size; ++k) {
            wide(x[i]) += wide((*tile)[k]) * rest.values[k];
        }
    }
}

/// The sum of each strip of a tile.
[[gnu::always_inline]] inline void sum_strips(const Tile& tile, Strip& sums) {
    for (int k = 0; k < tile_size; ++k) {
        const auto& v = tile[k].values;
        sums.values[k] = ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
    }
}

/// `pending` has a tile of zeros for each column that a row can span. Sums across lanes are slow, so the products are
/// gathered there lane by lane, and summed once for each column.
WORMGAIT_WIDELY_VECTORISED void substitute_back(std::span<const Row> rows, const Tile* tiles, std::span<Tile> pending,
                                                Strip* x) {
    const std::size_t mask = pending.size() - 1;
    for (int i = static_cast<int>(rows.size()) - 1; i >= 0; --i) {
        const Tile* tile = tiles + rows[i].start + (i - rows[i].first);
        Tile& own = pending[i & mask];
        Strip sums;
        sum_strips(own, sums);
        for (int k = 0; k < tile_size; ++k) {
            wide(own[k]) = wide((*tile)[k]) * (wide(x[i]) - wide(sums));
        }
        sum_strips(own, x[i]);
        own = {};
        const Strip solved = x[i];
        for (int j = i - 1; j >= rows[i].first; --j) {
            --tile;
            fetch(tile[-fetch_ahead]);
#pragma GCC unroll 8
            for (int k = 0; k < tile_size; ++k) {
                wide(pending[j & mask][k]) += wide((*tile)[k]) * wide(solved);
            }
        }
    }
}

}  // namespace

BandCholesky::BandCholesky(const BlockMatrix& pattern)
    : size_(3 * pattern.node_count()), rows_((size_ + tile_size - 1) / tile_size) {
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        rows_[i].first = static_cast<int>(i);
    }
    for (const BlockMatrix::Block& block : pattern.blocks()) {
        for (int axis = 0; axis < 3; ++axis) {
            int& first = rows_[(3 * block.row + axis) / tile_size].first;
            first = std::min(first, 3 * block.column / tile_size);
        }
    }
    int count = fetch_ahead;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        rows_[i].start = count;
        count += static_cast<int>(i) - rows_[i].first + 1;
        widest_row_ = std::max(widest_row_, i - rows_[i].first + 1);
    }
    tiles_.resize(count + fetch_ahead);
}

double& BandCholesky::entry(unsigned row, unsigned column) {
    const Row& tiles = rows_[row / tile_size];
    return tiles_[tiles.start + column / tile_size - tiles.first][column % tile_size].values[row % tile_size];
}

bool BandCholesky::factor(const BlockMatrix& matrix) {
    // Each row is filled just before it is factored, while it and the rows that it needs are in the cache.
    const std::span<const BlockMatrix::Block> blocks = matrix.blocks();
    std::size_t first_block = 0;
    for (int i = 0; i < static_cast<int>(rows_.size()); ++i) {
        std::fill_n(tiles_.begin() + rows_[i].start, i - rows_[i].first + 1, Tile{});
        for (int row = i * tile_size; row < (i + 1) * tile_size; ++row) {
            if (row >= size_) {
                entry(row, row) = 1;
                continue;
            }
            while (blocks[first_block].row < row / 3) {
                ++first_block;
            }
            for (std::size_t b = first_block; b < blocks.size() && blocks[b].row == row / 3; ++b) {
                for (int axis = 0; axis < 3 && 3 * blocks[b].column + axis <= row; ++axis) {
                    entry(row, 3 * blocks[b].column + axis) = blocks[b].value(row % 3, axis);
                }
            }
        }
        if (!factor_row(rows_.data(), tiles_.data(), i)) {
            return false;
        }
    }
    return true;
}

NodeVectors BandCholesky::solve(const NodeVectors& right) const {
    std::vector<Strip> x(rows_.size());
    std::memcpy(static_cast<void*>(x.data()), right.data(), size_ * sizeof(double));
    substitute_forward(rows_, tiles_.data(), x.data());
    std::vector<Tile> pending(std::bit_ceil(widest_row_));
    substitute_back(rows_, tiles_.data(), pending, x.data());
    NodeVectors solution(3, right.cols());
    std::memcpy(solution.data(), x.data(), size_ * sizeof(double));
    return solution;
}

}  // namespace wormgait
